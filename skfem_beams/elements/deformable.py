"""The scikit-fem element of a straight member whose section deforms."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from skfem import DiscreteField, Element, Mapping
from skfem.refdom import RefLine

from .._typing import Array
from ..arguments import finite_array, whole
from ..errors import InputError
from ..fields import BEAM, RIGID
from ..sections import Point, Section, Stresses
from ..sections.anisotropic.deformation_modes import section_modes
from ..sections.anisotropic.solid_section import SolidSection, WallPoint, wall_point
from ..theory.deformable import FREE, SolidEnergy
from ..theory.theories import DEFORMABLE, Theory
from .hierarchical import polynomials


class ElementLineDeformable(Element):
    """A solid u = Σ aⱼ(x) Vⱼ(y, z) along a `MeshLine`, for the forms of `forms.deformable`.

    A field has the amplitudes aⱼ. The first are a beam's, from "ux" to "rz" and perhaps "warp".
    The section's modes follow: those named "axial" move along the member, and those named
    "in_plane" change its shape.

    Parameters
    ----------
    section
        With geometry.
    degree
        Of the polynomials along an element, which should be at most two buckles long.
    fineness
        From 0: each step refines the section's mesh, and adds modes.
    points
        Those of the section at which loads act, so that the modes can follow them.
    axis
        The point of the section that lies on the line; by default the centroid.

    Examples
    --------
    >>> from skfem_beams import Material, shapes
    >>> bar = shapes.rectangle(h=0.2, b=0.1, material=Material(E=210e9, nu=0.3))
    >>> element = ElementLineDeformable(bar, degree=4, fineness=0)
    >>> list(dict.fromkeys(element.dofnames))
    ['ux', 'uy', 'uz', 'rx', 'ry', 'rz', 'warp', 'axial', 'in_plane']
    """

    refdom = RefLine

    def __init__(
        self,
        section: Section,
        degree: int = 7,
        fineness: int = 1,
        points: Sequence[Point] = (),
        axis: Point = "centroid",
    ) -> None:
        if not isinstance(section, Section):
            raise InputError(f"the element needs a Section, not {section!r}")
        self.section, self.degree = section, whole("degree", degree, 2)
        solid = SolidSection(section, axis, whole("fineness", fineness, 0))
        self._walls = {self._wall(point) for point in points}
        modes = section_modes(
            solid,
            warps=section.law.warps,
            curvatures=[np.zeros(3)],
            length=np.inf,
            actions=dict.fromkeys(sorted(self._walls), np.eye(RIGID)),
            fineness=fineness,
        )
        self.energy = SolidEnergy(modes, Theory.of_model(DEFORMABLE), np.zeros(3))
        """Per length, on the amplitudes and their derivatives."""
        names = [*BEAM.dofs[: modes.beam_count], *["axial"] * modes.axial_count]
        names += ["in_plane"] * (modes.count - modes.axial_count)
        self.nodal_dofs, self.interior_dofs = len(names), len(names) * (degree - 1)
        self.maxdeg, self.dofnames = degree + 3, names * degree  # enough for an initial stress
        self.doflocs = np.repeat([0, 1, *[0.5] * (degree - 1)], len(names))[:, None]

    def gbasis(
        self, mapping: Mapping, X: Array, i: int, tind: Array | None = None
    ) -> tuple[DiscreteField]:
        """One polynomial in one amplitude, as scikit-fem asks for it.

        Parameters
        ----------
        mapping, X, i, tind
            As in `skfem.Element.gbasis`.

        Returns
        -------
        tuple of skfem.DiscreteField
            Its value is (amplitude, element, point).
        """
        inverse, count = mapping.invDF(X, tind), self.nodal_dofs
        if inverse.shape[:2] != (1, 1) or mapping.mesh.p.shape[0] != 1:
            raise InputError(
                'this element needs a MeshLine; for a frame, use theory = "deformable"'
            )
        polynomial, amplitude = divmod(i, count)
        value, slope = polynomials(self.degree, X[0])[..., polynomial]
        fields = np.zeros((2, count, *inverse.shape[2:]))  # pages of zeros take no memory
        fields[0, amplitude], fields[1, amplitude] = value, slope * inverse[0, 0]
        return (DiscreteField(value=fields[0], grad=fields[1, :, None]),)

    def motion(self, at: Point | None = None) -> Array:
        """The displacement and the rotation that a load does work on.

        Parameters
        ----------
        at
            One of the element's `points`; by default the whole section.

        Returns
        -------
        numpy.ndarray
            (6, amplitude).
        """
        modes = self.energy.modes
        if at is None:
            return modes.fit(None)
        if (wall := self._wall(at)) not in self._walls:
            raise InputError(
                f"the modes do not know the point {at!r}; add it to the element's points"
            )
        arm = np.append(0, np.subtract(wall, modes.solid.axis))
        return BEAM.rigid_link(arm)[:RIGID, :RIGID] @ modes.fit(wall)

    def stresses(self, amplitudes: ArrayLike, rates: ArrayLike) -> Stresses:
        """All over one section.

        Parameters
        ----------
        amplitudes, rates
            (amplitude,) a field's `value` and `grad` at one point of the line.

        Returns
        -------
        Stresses
        """
        given = (np.ravel(amplitudes), np.ravel(rates))
        strain = finite_array("the amplitudes", given, (2, self.nodal_dofs)).ravel()
        return self.energy.stresses(np.pad(strain, (0, FREE)))

    def _wall(self, point: Point) -> WallPoint:
        if (wall := wall_point(self.section, point)) is None:
            raise InputError(f"the section has no wall at {point!r}")
        return wall
