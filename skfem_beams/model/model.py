"""The Python twin of the model file."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy, deepcopy
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from .. import _lazy
from .._typing import Array, FilePath
from ..assembly.deformable import DeformableStrategy
from ..assembly.exact import ExactStrategy
from ..assembly.mesh import MemberMesh
from ..assembly.strategy import Strategy
from ..assembly.system import System
from ..checks import model_doubts
from ..doubts import Doubt, reported, texts
from ..elements.registry import element_of
from ..errors import Faults, InputError, located
from ..limits import LIMITS
from ..materials.plies import AnyMaterial
from ..memory import without_collection
from ..schema.base import checked
from ..schema.normalise import Reading
from ..schema.tables import Options, Tables, as_listed, is_blade_to_read
from ..schema.types import Case
from ..sections import Section
from ..structure.definitions import Definitions
from ..structure.frame import COINCIDENT, Frame
from ..structure.joints import JointNodes
from ..structure.load_cases import Cases
from ..structure.supports import Supports
from ..structure.ties import bodies_of
from ..structure.user_forms import UserForms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..analysis.bridge import AssembledSystem
    from ..schema.keys import TablesKeys

_DEFINITIONS = "materials", "layups", "sections"
_FREE_FORM = *_DEFINITIONS, "analyses"  # tables that validation does not copy
_RTOL_OF_SOLIDS = 1e-2
_KEPT_ROWS = 500_000  # of all systems, which then take some 400 MB


class Model:
    """A structure with its loads. Its keyword arguments are the tables of a model file.

    A model does not change. It keeps its factorisations, so further load cases cost little.

    Parameters
    ----------
    folder
        From which the files that a table names are found.
    **tables
        `nodes`, `members`, `supports`, `loads` and the rest, as on the manual's page of keys. Where
        a file names a material, a layup or a section, the object itself will do as well. Numbers
        are in any consistent units, unless `units` declares some.

    Raises
    ------
    InputError
        With a line for each fault.

    Examples
    --------
    >>> import skfem_beams as sb
    >>> steel = sb.Material(E=210e9, nu=0.3)
    >>> section = sb.Section.from_constants(steel, A=5e-3, Iy=1e-4, Iz=1e-5, J=2e-7)
    >>> model = sb.Model(
    ...     nodes={"A": [0, 0, 0], "B": [6, 0, 0]},
    ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
    ...     supports=[{"node": "A", "hold": ["fork", "ux"]}, {"node": "B", "hold": "fork"}],
    ...     loads=[{"member": "beam", "line_force": [0, 0, -1e3]}],
    ... )
    >>> round(sb.static(model).at("beam", 3).My)  # −qL² / 8
    -4500
    """

    @without_collection()
    def __init__(self, folder: FilePath = ".", /, **tables: Unpack["TablesKeys"]) -> None:
        given: dict[str, Any] = dict(tables)
        self.unit_sizes: tuple[float, ...] = ()
        """The declared length, force and time in m, N and s."""
        if "units" in given:
            reading = Reading(given).sound()
            given = reading.tables
            if reading.units:
                si = {"length": "m", "force": "N", "time": "s"}
                self.unit_sizes = tuple(1 / reading.units.factor(si[kind], kind) for kind in si)
        given |= {name: _copied(given[name]) for name in _FREE_FORM if name in given}
        self._folder = Path(folder)
        blade_files: tuple[Path, ...] = ()
        self.file_doubts: tuple[Doubt, ...] = ()
        """What the readers of its files doubt."""
        if _names_blades(given):
            given, sources = _lazy.member_files.with_blades(given, self._folder, self.unit_sizes)
            blade_files, self.file_doubts = tuple(sources.files), tuple(sources.doubts)
        self._tables, self._definitions = _checked(given, self._folder, *self.unit_sizes[:1])
        with located("options.element"):
            self.element = element_of(self._tables.options.element)
        self.frame = Frame(self._tables, self._definitions, self.element.inclined_fibres)
        with Faults() as faults:
            joint_nodes = JointNodes(self.frame, self._tables.joints, faults)
            forms = UserForms(self.frame, self._tables.forms, faults)
            masses, bodies = self._tables.masses, bodies_of(self.frame, self._tables.ties, faults)
            supports = Supports(joint_nodes, self._tables.supports, masses, bodies, forms, faults)
            loads, combinations = self._tables.loads, self._tables.combinations
            self.cases = Cases(supports, loads, combinations, masses, faults)
        if self.element.exact and (forms.of("stiffness") or forms.of("mass")):
            raise InputError(
                "forms: the exact element solves its own equations, and takes no stiffness or mass "
                "form, no shear_panel and no mass along a member; use the default element"
            )
        self.strategy = self._strategy()
        self.files = (*self._definitions.files, *blade_files)
        """The files that were read, which saving results never overwrites."""
        self._systems: dict[tuple[int, int], System] = {}

    def _strategy(self) -> Strategy:
        if not self.frame.deformable.any():
            return (ExactStrategy if self.element.exact else Strategy)(self.element)
        if self.element.exact:
            raise InputError("options.element: the exact element has no deformable members")
        return DeformableStrategy(self.element, self.cases)

    @classmethod
    def from_file(cls, path: FilePath) -> "Model":
        """Read a model file.

        Parameters
        ----------
        path
            Of a TOML, JSON or YAML file. The files that it names are found from its folder.

        Returns
        -------
        Model

        Raises
        ------
        InputError
            With a line for each fault, which names the file and the key.
        """
        with located(path):
            return _lazy.model_file.read_model(Path(path))

    def replaced(self, **tables: Any) -> "Model":
        """A model with other tables. This one stays as it is.

        Parameters
        ----------
        **tables
            Each takes the place of a whole table, but `options` change key by key.

        Returns
        -------
        Model
            Its sections are not solved again, unless they, their materials or the units change.
        """
        options = self._tables.options.stated() | dict(tables.pop("options", {}))
        reused = not tables.keys() & {*_DEFINITIONS, "units"}  # the catalogue draws in the unit
        solved = {"sections": dict(self.sections)} if reused else {}
        changed: dict[str, Any] = self._tables.stated() | solved | tables | {"options": options}
        model = Model(self._folder, **changed)
        if reused:  # a later change of the materials must reach them
            model._tables = model._tables.model_copy(update={"sections": self._tables.sections})
        model.files = tuple(dict.fromkeys(self.files + model.files))
        model.file_doubts += self.file_doubts
        return model

    def divided(
        self, divisions: int | None, enrichment: int | None = None, **tables: Any
    ) -> "Model":
        """A model whose members all have the same elements.

        Parameters
        ----------
        divisions
            The number of equal elements in each member; None to have them refined to `rtol`.
        enrichment
            The number of interior functions for each field; default 0.
        **tables
            As for `replaced`.

        Returns
        -------
        Model
        """
        keys = {"divisions": divisions, "enrichment": enrichment if divisions else None}
        members = [member.stated() | keys for member in self._tables.members]
        return self.replaced(members=members, **tables)

    def assemble(
        self, case: Case = None, *, divisions: int | None = None, enrichment: int | None = None
    ) -> "AssembledSystem":
        """The matrices and the load vector, for a scikit-fem script of your own.

        Parameters
        ----------
        case
            That of the load vector and of the geometric stiffness; default all loads.
        divisions, enrichment
            As in `divided`. By default the mesh is the one that statics refines to.

        Returns
        -------
        AssembledSystem
            With `K`, `M`, `KG` and `f` on the free DOFs, and a `Basis` of any member.

        Examples
        --------
        >>> import skfem
        >>> import skfem_beams as sb
        >>> section = sb.Section.from_constants(sb.Material(E=100, nu=0.3), A=9, Iy=1, Iz=1, J=1)
        >>> model = sb.Model(
        ...     nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
        ...     members=[{"name": "beam", "nodes": ["A", "B"], "section": section}],
        ...     supports=[{"node": "A", "hold": "clamped"}],
        ...     loads=[{"node": "B", "force": [0, 0, -3]}],
        ... )
        >>> system = model.assemble(divisions=4)
        >>> result = system.result(skfem.solve(system.K, system.f))
        >>> round(result.displacements["B"].uz, 6)  # −P L³ / 3EI
        -0.08
        """
        return _lazy.bridge.assembled(self, case, divisions, enrichment)

    def with_stations(self, places: Sequence[tuple[int, float]]) -> "Model":
        """A model whose members are also cut at some points.

        Parameters
        ----------
        places
            The number of a member and a fraction of its length, for each cut.

        Returns
        -------
        Model
            This one itself, if it has those cuts already.
        """
        member, xi = np.array(places).reshape(-1, 2).T
        coarse, member = self._coarse, member.astype(int)
        if (np.abs(coarse.node_xi[coarse.node_at(member, xi)] - xi) < COINCIDENT).all():
            return self
        other = copy(self)
        other._coarse = self.strategy.initial_mesh(self.cases, self.options.rtol, (member, xi))
        other._systems = {}
        return other

    @property
    def options(self) -> Options:
        """Those that hold for the whole model, with defaults filled in."""
        options = self._tables.options
        if "rtol" in options.model_fields_set or not self.frame.deformable.any():
            return options
        return options.model_copy(update={"rtol": _RTOL_OF_SOLIDS})

    @property
    def tables(self) -> Tables:
        """As they were checked, with defaults filled in."""
        return self._tables

    @property
    def units(self) -> Mapping[str, str]:
        """Those that the model declares, by dimension."""
        return MappingProxyType(self._tables.units)

    @property
    def sections(self) -> Mapping[str, Section]:
        """The named sections, solved."""
        return MappingProxyType(self._definitions.sections)

    @property
    def analyses(self) -> list[dict[str, Any]]:
        """A copy of the tables of the analyses that `run` does."""
        return deepcopy(list(self._tables.analyses))

    @property
    def materials(self) -> Mapping[str, AnyMaterial]:
        """The named materials, as objects."""
        return MappingProxyType(self._definitions.materials)

    @cached_property
    def doubts(self) -> tuple[Doubt, ...]:
        """What an engineer who checks the model would ask about, less the kinds it accepts."""
        return reported([*self.file_doubts, *model_doubts(self)], self.options.accept)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of `doubts`."""
        return texts(self.doubts)

    def systems(self, *, everywhere: bool = False, only: Array | None = None) -> Iterator[System]:
        """The assembled systems on ever finer meshes: the degree rises, then elements are halved.

        Parameters
        ----------
        everywhere
            Whether to refine also the members that have `divisions`. Without it there is only one
            system if all have.
        only
            (member,) those to refine. The rest stay as in the first system.

        Yields
        ------
        System
            Each is kept while memory allows, so a second analysis finds it factorised.
        """
        frame = self.frame
        if not len(frame.points):
            raise InputError("an analysis needs nodes and members")
        elements = sum(member.divisions or 1 for member in frame.members)
        LIMITS.check("unknowns", frame.fields.dof_count * elements, "the model")
        meshes = self.strategy.meshes(frame, self._coarse, everywhere=everywhere, only=only)
        kept = self._systems if only is None else {}
        for level, (mesh, enrichment) in enumerate(meshes):
            key = level, int(np.sum(1 + enrichment[mesh.member]))
            if key not in kept:
                if only is not None or sum(system.size for system in kept.values()) > _KEPT_ROWS:
                    kept.clear()
                kept[key] = System(self.cases, self._coarse, mesh, self.strategy, enrichment, level)
            yield kept[key]

    @cached_property
    def _coarse(self) -> MemberMesh:
        return self.strategy.initial_mesh(self.cases, self.options.rtol)

    def plot(self, case: str | None = None, **options: Any) -> "Figure":
        """Draw the members with their supports and loads.

        Parameters
        ----------
        case
            The one whose loads are shown; default all.
        **options
            `view=(azimuth, elevation)` in degrees, and `ax=` to draw into given axes.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return _lazy.model.plot_model(self, case, **options)

    def plot_structure(self, **options: Any) -> "Figure":
        """Draw the members with their names, their local axes and their supports.

        Parameters
        ----------
        **options
            As for `plot`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return _lazy.model.plot_structure(self, **options)

    def __getstate__(self) -> dict[str, Any]:
        """Factorisations cannot be copied, and are made again when they are needed."""
        return vars(self) | {"_systems": {}}

    def __repr__(self) -> str:
        return f"<Model of {len(self.frame.names)} members and {len(self.sections)} sections>"


def _names_blades(given: Mapping[str, Any]) -> bool:
    members = as_listed("members", given.get("members"))
    return isinstance(members, list | tuple) and any(map(is_blade_to_read, members))


def _checked(
    given: Mapping[str, Any], folder: Path, metres: float | None = None
) -> tuple[Tables, Definitions]:
    """A fault in the frame's tables does not hide those of the materials and the sections."""
    defined = {name: given[name] for name in _DEFINITIONS if name in given}
    with Faults() as faults:
        with faults.at():
            definitions = Definitions(checked(Tables, defined), folder, metres)
        tables = checked(Tables, given)
    return tables, definitions


def _copied(value: Any) -> Any:
    """New tables, lists and arrays around the same objects, which the caller cannot change."""
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(_copied, value))
    return value.copy() if isinstance(value, np.ndarray) else value
