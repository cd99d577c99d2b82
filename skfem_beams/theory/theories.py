"""The beam theories: which strains and which inertia each keeps of a section's law."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .._typing import Array
from ..errors import InputError
from ..fields import BEAM, SHEAR, TW, VY, VZ, WARP, B, FieldSet, N
from ..numerics import inverse_on
from ..sections.matrices import SectionMatrices, mass_from
from ..words import unknown
from .energy import Energy

DEFORMABLE = "deformable"
SHEAR_MODELS = {"engesser": 1.0, "haringx": 0.0}
"""The factor χ of each, in `Energy.initial_stress`."""


@dataclass(frozen=True)
class Theory:
    """Which strains and which inertia a beam keeps of its section's matrices.

    `THEORIES` holds the five that have names.

    Examples
    --------
    >>> from skfem_beams import Material, Section
    >>> section = Section.from_constants(A=2, Iy=3, Iz=1, J=1, material=Material(E=100, G=40))
    >>> energy = Theory.named("euler").energy(section.law, np.zeros(2))
    >>> np.diag(energy.stiffness).round(6).tolist()  # EA, no shear, GJ, EIy, EIz, no warping
    [200.0, 0.0, 0.0, 40.0, 300.0, 100.0, 0.0, 0.0]
    """

    shear: Literal["coupled", "diagonal", "rigid"]
    """The flexibility under Vy, Vz and Tw: full (Cortínez and Rossi, eq. 12), uncoupled in
    principal axes (their eq. 14), or none. A rigid shear has no rotary or warping inertia."""
    restrains_warping: bool
    """Whether warping is a DOF, in the sections that warp."""
    bends: bool = True
    """False for a truss bar, which only stretches."""
    chi: float = 1.0
    """1 in Engesser's shear model, 0 in Haringx's."""
    inclined_fibres: bool = True
    """Whether a taper has the strains that come of its slope to the axis."""
    stiffness_factor: float = 1.0
    """Multiplies all stiffnesses."""
    mass_factor: float = 1.0
    """Multiplies the mass, and with it the weight."""
    fields: FieldSet = BEAM
    """Its DOFs and strains. A theory with more than a beam's must extend `energy` to them."""
    deforms: bool = False
    """Whether the member is a solid, whose section deforms; see `SolidEnergy`."""

    @staticmethod
    def named(name: str, shear_model: str = "engesser") -> "Theory":
        """One of `THEORIES`, with a model of shear under initial stress.

        Parameters
        ----------
        name
            "shear", "shear-diagonal", "vlasov", "timoshenko" or "euler".
        shear_model
            "engesser" or "haringx".

        Returns
        -------
        Theory
            With the `chi` of that shear model.

        Raises
        ------
        InputError
            If either name is not known.
        """
        if name == DEFORMABLE:
            raise InputError(
                'theory = "deformable" needs a Model, or the element ElementLineDeformable'
            )
        if name not in THEORIES:
            raise unknown("theory", name, THEORIES)
        if shear_model not in SHEAR_MODELS:
            raise unknown("shear_model", shear_model, SHEAR_MODELS)
        return replace(THEORIES[name], chi=SHEAR_MODELS[shear_model])

    @staticmethod
    def of_model(name: str, shear_model: str = "engesser") -> "Theory":
        """As `named`, but also "deformable".

        Parameters
        ----------
        name, shear_model
            As a model's options give them.

        Returns
        -------
        Theory
        """
        if name == DEFORMABLE:
            return replace(Theory.named("shear", shear_model), deforms=True)
        return Theory.named(name, shear_model)

    def of_bars(self) -> "Theory":
        """The theory of the truss bars in a frame of this one: they only stretch.

        Returns
        -------
        Theory
            With the same `fields`, and the same factors on stiffness and mass.
        """
        straight = replace(self, bends=False, deforms=False, inclined_fibres=True)
        return replace(straight, shear="rigid", restrains_warping=False, chi=1.0)

    def energy(self, law: SectionMatrices, axis: Array, curvature: Array | None = None) -> Energy:
        """What this theory keeps of a section's matrices, referred to a member's axis.

        Parameters
        ----------
        law
            The matrices of the section, as `Section.law` gives them.
        axis
            (y, z) of the member's axis from the centroid, as lengths.
        curvature
            (3,) the twist and the two curvatures of the axis, in radians per length. The default
            is a straight axis. It does not change the `law`.

        Returns
        -------
        Energy
            At one point.
        """
        if not self.restrains_warping:
            law = law.unrestrained or law
        # A section's matrices have the rows of `BEAM`, whatever this theory's fields.
        dof_count, strain_count = BEAM.dof_count, BEAM.strain_count
        compliance = _diagonal_shear(law) if self.shear == "diagonal" else law.compliance
        no_density = np.full((dof_count, dof_count), np.nan)
        mass = no_density if law.mass is None else self.mass_factor * law.mass
        no_alpha = np.full((strain_count, 3), np.nan)

        is_flexible, has_inertia = np.diag(compliance) > 0, np.ones(dof_count)
        if not (self.restrains_warping and law.warps):
            is_flexible[[B, TW]] = has_inertia[WARP] = False
        if not self.bends:
            is_flexible[N + 1 :] = has_inertia[3:] = False
        # Gravity still has a moment about the centroid where rotary inertia is left out.
        weight = mass * np.outer(has_inertia, has_inertia)
        if self.shear == "rigid":
            is_flexible[SHEAR] = has_inertia[4:] = False  # ry, rz and warp
        flexible = np.flatnonzero(is_flexible)

        return Energy(
            stiffness=self.stiffness_factor * inverse_on(compliance, flexible),
            mass=mass_from(mass * np.outer(has_inertia, has_inertia), -axis),
            weight=mass_from(weight, -axis)[:, :3],
            wagner=law.wagner * self.bends,
            quartic=np.array(self.stiffness_factor * law.quartic * self.bends),
            expansion=no_alpha if law.expansion is None else law.expansion,
            centroid=-axis,
            shear_centre=law.shear_centre * self.bends - axis,
            curvature=np.zeros(3) if curvature is None else curvature,
            flexible=tuple(flexible.tolist()),
            chi=self.chi,
        )


THEORIES = {
    "shear": Theory("coupled", restrains_warping=True),
    "shear-diagonal": Theory("diagonal", restrains_warping=True),
    "vlasov": Theory("rigid", restrains_warping=True),
    "timoshenko": Theory("coupled", restrains_warping=False),
    "euler": Theory("rigid", restrains_warping=False),
}
"""The theories by the names that a model's `theory` takes, each with Engesser's shear model."""


def _diagonal_shear(law: SectionMatrices) -> Array:
    """The compliance without the couplings among Vy, Vz and Tw in principal axes."""
    compliance, forces = law.compliance.copy(), np.ix_([VY, VZ], [VY, VZ])
    compliance[TW, [VY, VZ]] = compliance[[VY, VZ], TW] = 0
    rigidities, axes = np.linalg.eigh(law.normal_stiffness[1:, 1:])
    # Where all axes are principal, dropping a coupling would depend on how the section is drawn.
    if np.ptp(rigidities) > 1e-7 * rigidities[1] and np.diag(compliance[forces]).all():
        in_principal_axes = axes.T @ compliance[forces] @ axes
        uncoupled = np.diag(np.diag(in_principal_axes))  # Cortínez and Rossi, eq. 14
        compliance[forces] = axes @ uncoupled @ axes.T
    return compliance
