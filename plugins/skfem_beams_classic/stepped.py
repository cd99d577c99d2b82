"""A taper as a row of prisms."""

from dataclasses import replace

import numpy as np

from skfem_beams.elements import ElementLineThinWalled, Segments


class ElementLineStepped(ElementLineThinWalled):
    """Each element has the section of its middle, rightly offset, and no inclined fibres.

    It converges, but to the wrong twist and buckling load.
    """

    degrees = (2,)
    inclined_fibres = False

    @classmethod
    def prepared(cls, segments: Segments) -> Segments:
        weights = segments.rule.interpolation(np.full(len(segments.rule.points), 0.5))
        energy = segments.energy.mapped(lambda own: np.einsum("pq,sq...->sp...", weights, own))
        return replace(segments, energy=energy)
