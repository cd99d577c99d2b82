"""A mode of vibration or of buckling, and what kind of motion it is."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._typing import Array
from ...arguments import whole
from ...assembly.mesh import refinable
from ...assembly.system import System
from ...errors import InputError
from ...fields import MY, MZ, TSV, TW, VY, VZ, B, N
from ...limits import LIMITS
from ...model import Model
from ...numerics import frozen
from .base import Record
from .deformation import Deformation
from .member_fields import Field
from .solids import solid_members
from .strain_energy import Strained

_MODES, _MODES_PER_MEMBER = 250, 20
_ACTIONS = {"axial": [N], "bending_y": [MY, VZ], "bending_z": [MZ, VY], "twist": [TSV, B, TW]}
_DEFORMATIONS = "local", "distortional"
_WORDS = {"bending_y": "bending about y", "bending_z": "bending about z"}
_OF_BLADES = {"bending_y": "edge", "bending_z": "flap", "twist": "torsion"}


@dataclass(frozen=True, eq=False, repr=False)
class Mode(Deformation):
    """A shape of vibration or of buckling, as the `modes` of those results hold them.

    A mode of vibration has a unit modal mass, and one of buckling a largest displacement of one.

    Attributes
    ----------
    system
        The mesh that it was solved on.
    state
        (state,) the generalised coordinates of that system.
    title
        Names it in pictures, such as by its frequency.
    rigid
        Whether it strains nothing.

    Examples
    --------
    >>> import skfem_beams as sb
    >>> material = sb.Material(E=100, nu=0.3)
    >>> section = sb.Section.from_constants(A=50, Iy=1, Iz=4, J=1, material=material)
    >>> column = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [20, 0, 0]},
    ...     members=[{"name": "column", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    ...     loads=[{"node": "B", "force": [-1, 0, 0]}],
    ... )
    >>> mode = sb.buckling(column).modes[0]
    >>> mode.kind
    'bending about y'
    >>> round(mode.at("column", 5).uz, 3)  # sin(π x / L)
    0.707
    """

    system: System
    state: Array
    title: str
    rigid: bool = False

    def __post_init__(self) -> None:
        frozen(self.state)

    @cached_property
    def motion(self) -> Field:
        """The DOFs of the axis along the members, in local axes."""
        values = (group.values(group.shapes.motion, self.state) for group in self.system.groups)
        return Field(self.system, values)

    @cached_property
    def shares(self) -> Record:
        """The fractions of the strain energy, by action of the members and in springs.

        They are `axial`, `bending_y`, `bending_z`, `twist` and `springs`. Shear counts with its
        bending, and warping with twist. With deformable members there are also `local`, in which
        the walls bend and their corners stay put, and `distortional`, in which the corners move.
        All are zero in a rigid mode.
        """
        system = self.system
        names = [*_ACTIONS, *_DEFORMATIONS * bool(system.frame.deformable.any()), "springs"]
        if self.rigid:
            return Record(names, [0.0] * len(names))
        strained = Strained.of(system, self.state)
        by_strain, in_beams, deformations = np.zeros(system.fields.strain_count), 0.0, np.zeros(2)
        for group in system.groups:
            weights = group.segments.weights[group.unique_index]
            strain = strained.strain[group.points]
            as_beam = np.sum(weights * np.vecdot(strain, strained.stress[group.points]))
            if group.solid:
                energy, strains = group.solid.energy, strained.solids[group]
                whole = np.sum(weights * np.vecdot(strains, strains @ energy.stiffness))
                as_beam = min(as_beam, whole)
                motion = group.solid.amplitudes(self.state)[..., : energy.field_count]
                local = energy.local_fraction(motion, weights)
                deformations += (whole - as_beam) * np.array([local, 1 - local])
            in_beams += as_beam
            # Couplings belong to no one action, so the split goes by the diagonal.
            diagonal = np.diagonal(group.energy.stiffness, axis1=-2, axis2=-1)[group.unique_index]
            by_strain += np.sum(weights[..., None] * diagonal * strain**2, axis=(0, 1))

        by_strain *= in_beams / (by_strain.sum() or 1)
        energies = [by_strain[rows].sum() for rows in _ACTIONS.values()] + list(deformations)
        fractions = np.array(energies[: len(names) - 1]) / (
            self.state @ (system.stiffness @ self.state)
        )
        return Record(names, (np.round([*fractions, 1 - fractions.sum()], 12) + 0.0).tolist())

    @property
    def kind(self) -> str:
        """In words, the actions that hold a tenth of the energy or more, the largest first.

        If all members are whole blades, the words are "flap", "edge" and "torsion".
        """
        words = _OF_BLADES if self.system.frame.is_of_blades else _WORDS
        ranked = sorted(
            ((share, words.get(name, name)) for name, share in self.shares.items()), reverse=True
        )
        return " + ".join(word for fraction, word in ranked if fraction >= 0.1) or "rigid body"

    def largest(self) -> float:
        """The largest displacement of the axis; under a pure twist, at the radius of gyration.

        In a deformable member it is that of any point of the section.

        Returns
        -------
        float
            A length, with the sign of its largest component; one if nothing is displaced.
        """
        system, frame = self.system, self.system.frame
        member, candidates = system.mesh.member[:, None], [np.zeros(1)]
        if len(member):
            xi = system.mesh.xi(..., np.linspace(0, 1, 33))
            of_axis, of_twist = self._sizes(member, xi)
            is_pure_twist = int(np.abs(of_axis).max() < 1e-2 * np.abs(of_twist).max())
            sizes = of_twist if is_pure_twist else of_axis
            candidates.append(sizes.ravel())
            # The peak lies between the points, and an imperfection is scaled by it.
            element = np.abs(sizes).max(axis=1).argmax()
            xi, sizes = xi[element], sizes[element]
            for _ in range(3):
                peak = int(np.abs(sizes).argmax())
                xi = np.linspace(xi[max(peak - 1, 0)], xi[min(peak + 1, 32)], 33)
                sizes = self._sizes(member[element], xi)[is_pure_twist]
            candidates.append(sizes)
        for solid in solid_members(system, self.state):
            candidates.append(_signed_lengths(solid.displacements(solid.stations(32))).ravel())
        candidates.append(self.state[system.node_rows[: len(frame.points), :3]].ravel())
        values = np.concatenate(candidates)
        # Of extremes that symmetry makes equal, the first sets the sign.
        first = np.argmax(np.abs(values) >= (1 - 1e-3) * np.abs(values).max())
        return float(np.abs(values).max() * np.sign(values[first])) or 1.0

    def _sizes(self, member: Array, xi: Array) -> tuple[Array, Array]:
        """Signed displacements of the axis, and of the twist at the radius, both shaped as `xi`."""
        motion = self.motion.at(member, xi)
        return _signed_lengths(motion[..., :3]), motion[..., 3] * self.system.frame.radii[member]

    def scaled(self, factor: float) -> "Mode":
        """The same shape at another amplitude.

        Parameters
        ----------
        factor
            On every displacement and rotation.

        Returns
        -------
        Mode
            A new one; this one does not change.
        """
        return replace(self, state=factor * self.state)

    def __repr__(self) -> str:
        return f"<{self.title}: {self.kind}>"


def _signed_lengths(vectors: Array) -> Array:
    """(...) of `vectors` (..., 3), each with the sign of its largest component."""
    main = np.take_along_axis(vectors, np.abs(vectors).argmax(-1)[..., None], -1)
    return np.linalg.norm(vectors, axis=-1) * np.sign(main[..., 0])


def mode_count(name: str, given: object, model: Model | None = None) -> int:
    """A checked count. Refining a `model` for hundreds of modes of each member would run away."""
    count = whole(name, given, 1)
    LIMITS.check("modes", count, "the analysis")
    members = int(refinable(model.frame).sum()) if isinstance(model, Model) else 0
    if members and count > (most := _MODES + _MODES_PER_MEMBER * members):
        raise InputError(
            f"{name} = {count} would refine the members without end, into waves far shorter than "
            f"beam theory holds for; ask for {most} at most, or give every member divisions"
        )
    return count
