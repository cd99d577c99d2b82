"""`Section`: the ways to make a cross-section, and all that it can be asked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import numpy.typing as npt

from .. import _lazy
from .._typing import Array, FilePath
from ..arguments import finite, finite_array
from ..doubts import Doubt, reported, texts
from ..errors import InputError, located
from ..fields import BEAM, RESULTANTS, TSV, TW, B
from ..materials import Material, Ply
from ..materials.plies import AnyMaterial
from ..numerics import inverse_on
from ..threads import cached_property
from ..words import check_keys, unknown
from .anisotropic.model import Composite
from .base import Geometric, SectionModel, UnitStresses
from .constants import Constants, beam_constants, outline_constants
from .file_context import FileContext
from .geometry.overlaps import check_no_overlap
from .geometry.regions import Region, regions_of
from .given import GivenConstants, Timoshenko
from .isotropic.midline import Midline
from .isotropic.solid import Drawn, Meshed, Solid
from .isotropic.warping import STRAIGHT, Curve
from .matrices import SectionMatrices, mass_from
from .mesh import cells
from .stresses import Stresses

if TYPE_CHECKING:
    import meshio
    import pyvista
    import shapely
    from matplotlib.figure import Figure
    from skfem import Mesh, MeshTri2

Point: TypeAlias = str | Sequence[float] | Array
"""A point of a section: "centroid", "shear-centre", "top", "bottom", or (y, z) in the drawing."""

METHODS = ("scalar", "anisotropic")
POINTS = ("centroid", "shear-centre", "top", "bottom")


class MissingConstant(InputError, AttributeError):
    """A constant that this kind of section does not have."""


@dataclass(frozen=True, eq=False, repr=False)
class Section:
    """An immutable cross-section that works out what is asked of it, once.

    Make one with `shapes`, `catalogue`, `laminated` or a `from_` method. Its constants are
    attributes, such as `EA`, `J` and `shear_centre`; `constants` holds them all. Names without a
    modulus, such as `J`, exist only for one isotropic material. Coordinates are the drawing's
    (y, z), with z up.

    Examples
    --------
    >>> from skfem_beams import Material, shapes
    >>> plate = shapes.rectangle(h=1, b=2, material=Material(E=100, nu=0.3))
    >>> both = plate + plate.moved(z=1)
    >>> round(both.EA, 6), round(both.Iy, 6)  # E b h and b h³ / 12, with h = 2
    (400.0, 1.333333)
    """

    source: SectionModel
    """How the section is described and solved."""

    def __post_init__(self) -> None:
        source = self.source
        if isinstance(source, Solid) and _has_plies(source):
            object.__setattr__(self, "source", Composite(solid=source))

    @classmethod
    def from_geometry(
        cls,
        geometry: "shapely.Geometry",
        material: AnyMaterial,
        *,
        rtol: float | None = None,
        mesh_size: float | None = None,
    ) -> "Section":
        """A solid section from shapely polygons.

        Parameters
        ----------
        geometry
            A polygon, which may have holes, or a collection of polygons, in (y, z).
        material
            That of the whole section.
        rtol
            The relative error in J, Cw and the shear areas to which the mesh is refined; by
            default 1e-3.
        mesh_size
            In place of `rtol`, the length of the sides of a uniform mesh that is not refined.

        Returns
        -------
        Section
            It is meshed and solved when it is first asked for a result.

        Raises
        ------
        InputError
            If the geometry has no area, or an outline crosses itself.
        """
        return cls(Drawn.checked(regions_of(geometry, material), rtol, mesh_size))

    @classmethod
    def from_regions(
        cls,
        regions: Sequence[Mapping[str, Any]],
        material: "AnyMaterial | None" = None,
        *,
        rtol: float | None = None,
        mesh_size: float | None = None,
    ) -> "Section":
        """A solid section from outlines, each with its holes and its material.

        Parameters
        ----------
        regions
            Mappings with an "outline", and perhaps "holes", "material", "ply_angle" and
            "plane_angle". An outline or a hole is points (y, z), or (y, z, bulge) where an arc
            starts, with bulge = tan(sweep / 4). An outline may be a shapely geometry instead.
            Where regions overlap, the later is kept.
        material
            That of the regions which name none.
        rtol
            The relative error in J, Cw and the shear areas to which the mesh is refined; by
            default 1e-3.
        mesh_size
            In place of `rtol`, the length of the sides of a uniform mesh that is not refined.

        Returns
        -------
        Section
            Regions that touch are one body.

        Examples
        --------
        >>> from skfem_beams import Material, Section
        >>> material = Material(E=100, nu=0.25)
        >>> triangle = Section.from_regions([{"outline": [(0, 0), (3, 0), (0, 4)]}], material)
        >>> round(triangle.A, 6)  # b h / 2
        6.0
        """
        drawn: list[Region] = []
        for number, entry in enumerate(regions):
            drawn += Region.read(number, entry, material)
        return cls(Drawn.checked(drawn, rtol, mesh_size))

    @classmethod
    def from_parts(
        cls,
        parts: "Sequence[Section | Mapping[str, Any]]",
        *,
        rtol: float | None = None,
        mesh_size: float | None = None,
    ) -> "Section":
        """A built-up section, such as a beam with a cap channel.

        Parameters
        ----------
        parts
            Drawn sections, or mappings with a "section" and any of "mirror" ("y" or "z", whose
            sign is reversed), "turn" (degrees from y towards z) and "move" (y, z). These act in
            that order, about the origin of the part's drawing.
        rtol, mesh_size
            As for `from_geometry`. Those of the parts play no role.

        Returns
        -------
        Section
            Each part keeps its materials. Parts that touch are one body, and separate ones get a
            warning.

        Raises
        ------
        InputError
            If parts overlap, or one is curved or is not a drawing.

        Examples
        --------
        >>> from skfem_beams import Material, Section, shapes
        >>> plate = shapes.rectangle(h=4, b=1, material=Material(E=1, nu=0.3))
        >>> tee = Section.from_parts([plate, {"section": plate, "turn": 90, "move": (0, 2.5)}])
        >>> round(float(tee.centroid[1]), 6)
        1.25
        """
        if not isinstance(parts, list | tuple) or not parts:
            raise InputError("parts must be a list of at least one section")
        drawings = []
        for number, part in enumerate(parts):
            with located(f"parts[{number}]"):
                drawings.append(_placed_part(part)._drawing())
        check_no_overlap([drawing.regions for drawing in drawings])
        regions = (region for drawing in drawings for region in drawing.regions)
        notes = tuple(note for drawing in drawings for note in drawing.notes)
        return cls(replace(Drawn.checked(regions, rtol, mesh_size), notes=notes))

    @classmethod
    def from_mesh(
        cls,
        mesh: "Mesh",
        material: "AnyMaterial | Mapping[str, AnyMaterial]",
        *,
        rtol: float | None = None,
    ) -> "Section":
        """A solid section from a scikit-fem mesh.

        Parameters
        ----------
        mesh
            Triangles or quadrilaterals in (y, z).
        material
            One for all, or a mapping that gives each of the mesh's subdomains its material.
        rtol
            The relative error to which the mesh is refined. By default it is used as it is.

        Returns
        -------
        Section
            In the mesh's coordinates.
        """
        return cls(Meshed(cells=cells.from_skfem(mesh, material), rtol=rtol))

    @classmethod
    def from_midline(
        cls, points: npt.ArrayLike, walls: npt.ArrayLike, material: Material | Sequence[Material]
    ) -> "Section":
        """A thin-walled section from the midlines of its walls, with any branches and closed cells.

        Parameters
        ----------
        points
            (point, 2) y and z of the ends of the walls.
        walls
            (wall, 3) each as [from, to, thickness], with the points counted from 0.
        material
            One isotropic material for all walls, or one for each.

        Returns
        -------
        Section
            It keeps terms in the cube of the thickness only in J.

        Examples
        --------
        >>> from skfem_beams import Material, Section
        >>> material = Material(E=100, nu=0.25)
        >>> points = [(0, 2), (0, 0), (4, 0)]
        >>> angle = Section.from_midline(points, [(0, 1, 0.1), (1, 2, 0.1)], material)
        >>> round(angle.J, 6)  # Σ b t³ / 3
        0.002
        """
        return cls(Midline.checked(points, walls, material))

    @classmethod
    def from_constants(cls, material: Material, **constants: Any) -> "Section":
        """A section from the constants of a catalogue. It has no geometry, and so no stresses.

        Parameters
        ----------
        material
            Isotropic and uniform.
        **constants
            `A`, `Iy`, `Iz` and `J` are needed. The others are zero unless stated.

            - `A`: the area.
            - `Iy`, `Iz`, `Iyz`: ∫z² dA, ∫y² dA and ∫yz dA about the centroid.
            - `J`: Saint-Venant's torsion constant, length⁴.
            - `Cw`: the warping constant about the shear centre, length⁶.
            - `Ay`, `Az`, `Kw`: the shear areas, and their like for Tw, which is a length⁴. One
              that is left out is rigid.
            - `shear_centre`: (y, z) from the centroid.
            - `beta_y`, `beta_z`, `beta_w`: ∫z r² dA / Iy, ∫y r² dA / Iz and ∫ω r² dA / Cw, with
              r from the shear centre. The first two need Iyz = 0.
            - `In`: for large twist, ∫r⁴ dA less what stretch, bending and warping relieve.

        Returns
        -------
        Section
            With its origin at the centroid.

        Raises
        ------
        InputError
            If a constant is unknown, missing or out of its range.

        Examples
        --------
        >>> from skfem_beams import Material, Section
        >>> material = Material(E=100, nu=0.25)
        >>> Section.from_constants(material, A=2, Iy=1, Iz=1, J=0.5).GJ  # J E / (2 + 2 nu)
        20.0
        """
        for name in constants.keys() - GivenConstants.__dataclass_fields__:
            raise unknown("constant", name, GivenConstants.__dataclass_fields__)
        if missing := [name for name in ("A", "Iy", "Iz", "J") if name not in constants]:
            raise InputError(f"a section given by constants also needs {', '.join(missing)}")
        return cls(GivenConstants(material=material, **constants))

    @classmethod
    def from_timoshenko(
        cls, stiffness: npt.ArrayLike, mass: npt.ArrayLike | None = None
    ) -> "Section":
        """A section from 6×6 matrices about the origin, such as VABS gives.

        Parameters
        ----------
        stiffness
            (6, 6) in the order N, Vy, Vz, T, My, Mz.
        mass
            (6, 6) per length, in the order ux, uy, uz, rx, ry, rz. Vibration and gravity need it.

        Returns
        -------
        Section
            It has no geometry, no warping and no Wagner terms.

        Raises
        ------
        InputError
            If a matrix is not symmetric or not positive definite. The mass may be singular.
        """
        return cls(Timoshenko(stiffness=stiffness, mass=mass))

    @classmethod
    def from_file(
        cls,
        path: FilePath,
        material: "AnyMaterial | Mapping[str, AnyMaterial] | None" = None,
        *,
        scale: float = 1.0,
        rtol: float | None = None,
        mesh_size: float | None = None,
        context: FileContext | None = None,
    ) -> "Section":
        """From a DXF drawing, a mesh, an airfoil's coordinates or a VABS input.

        Parameters
        ----------
        path
            The file.
        material
            One for all, or a mapping that gives each layer or group its material, and under "*"
            that of all others.
        scale
            Multiplies the coordinates.
        rtol, mesh_size
            As for `from_geometry`. A mesh takes only `rtol`.
        context
            A model passes its materials and its unit of length here.

        Returns
        -------
        Section
            Its `warnings` tell what was mended or left out of the file.

        Raises
        ------
        InputError
            If the file cannot be read as a section.
        """
        meshing = {"rtol": rtol, "mesh_size": mesh_size}
        return _lazy.section_file.read_section(
            Path(path), material, context or FileContext(), scale=scale, **meshing
        )

    def moved(self, y: float = 0.0, z: float = 0.0) -> "Section":
        """The section shifted within its drawing.

        Parameters
        ----------
        y, z
            The lengths by which it moves.

        Returns
        -------
        Section
            A copy, whose materials and curvature have moved with it.
        """
        shift = finite_array("the shift", (y, z), (2,))
        return self._placed(np.eye(2), shift)

    def turned(self, degrees: float, about: Point = (0.0, 0.0)) -> "Section":
        """The section turned about x.

        Parameters
        ----------
        degrees
            The angle, from y towards z.
        about
            The point that stays, by name or as (y, z); by default the drawing's origin.

        Returns
        -------
        Section
            A copy, whose materials and curvature have turned with it.
        """
        angle = np.radians(finite("the angle", degrees))
        # Exact zeros keep a section symmetric after a quarter turn.
        cos, sin = (0.0 if abs(term) < 1e-15 else term for term in (np.cos(angle), np.sin(angle)))
        return self._mapped(np.array([[cos, -sin], [sin, cos]]), about)

    def mirrored(self, coordinate: str, about: Point = (0.0, 0.0)) -> "Section":
        """The section's mirror image.

        Parameters
        ----------
        coordinate
            "y" or "z": that whose sign is reversed.
        about
            A point on the mirror, by name or as (y, z); by default the drawing's origin.

        Returns
        -------
        Section
            A copy, whose materials and curvature are mirrored with it.
        """
        if coordinate not in ("y", "z"):
            raise unknown("coordinate", coordinate, "yz")
        return self._mapped(np.diag([-1.0, 1.0] if coordinate == "y" else [1.0, -1.0]), about)

    def __add__(self, other: "Section") -> "Section":
        """Both drawings joined. Where they overlap, `other` is kept."""
        drawing, added = self._drawing(), other._drawing()
        regions = drawing.regions + added.regions
        return Section(replace(drawing, regions=regions, notes=drawing.notes + added.notes))

    def __sub__(self, other: "Section") -> "Section":
        """The drawing with the material of `other` cut out of it."""
        drawing, removed = self._drawing(), other._drawing()
        cut = tuple(region.material_area for region in removed.regions)
        regions = tuple(replace(region, holes=region.holes + cut) for region in drawing.regions)
        return Section(replace(drawing, regions=regions, notes=drawing.notes + removed.notes))

    def solved_by(self, method: str, cells: str | None = None) -> "Section":
        """The same solid, solved by another method.

        Parameters
        ----------
        method
            "scalar" solves for the axial warping of isotropic materials, and "anisotropic" for
            all three components of warping.
        cells
            For the anisotropic method: "quadratic", "given" or "tri-quadrilateral". The last two
            are not refined. By default the section's present choice, or else "quadratic".

        Returns
        -------
        Section
            With the same shape, materials and curvature.

        Raises
        ------
        InputError
            If the method cannot take this section: the scalar one takes no plies and no twist,
            and the anisotropic one no midline.
        """
        source = self.shape("a choice of method")
        solid = source.solid if isinstance(source, Composite) else source
        if method not in METHODS:
            raise unknown("method", method, METHODS)
        if method == "scalar":
            twist = source.curve.curvature[0]
            if _has_plies(solid) or twist or cells:
                raise InputError("plies, twist and a choice of cells need the anisotropic method")
            return Section(solid.bent(source.curve))
        if not isinstance(solid, Solid):
            raise InputError(
                "the anisotropic method needs a solid; give the midline's walls layups"
            )
        cells = cells or (source.cells if isinstance(source, Composite) else "quadratic")
        return Section(Composite(solid=solid.bent(STRAIGHT), cells=cells, curve=source.curve))

    def curved(self, curvature: Sequence[float] | Array, axis: Point = "centroid") -> "Section":
        """The same section in a thick bar that is curved or twisted.

        Parameters
        ----------
        curvature
            The twist and curvatures (K1, K2, K3) of the axis, in radians per length. The centre of
            curvature lies at y = 1 / K3 or z = −1 / K2 from the axis.
        axis
            The point of the section whose line has that curvature, by name or as (y, z).

        Returns
        -------
        Section
            With a twist, it is solved by the anisotropic method.
        """
        curve = Curve(finite_array("curvature", curvature, (3,)), self.point(axis))
        is_solved = isinstance(self.source, Composite) or not curve.curvature[0]
        section = self if is_solved else self.solved_by("anisotropic")
        return Section(section.shape("the thick-bar law").bent(curve))

    @property
    def law(self) -> SectionMatrices:
        """The flexibility, mass and Wagner terms that the section gives to a beam."""
        return self.source.law

    @property
    def constants(self) -> Mapping[str, Any]:
        """Every constant that this section has, by name."""
        return MappingProxyType(self._beam_constants | self._outline_constants)

    @property
    def error_estimate(self) -> float:
        """The largest relative error expected in J, Cw or a shear area."""
        return self.source.error_estimate

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may be wrong with the drawing or its solution, each with its code."""
        return reported(self.source.doubts)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of `doubts`."""
        return texts(self.doubts)

    @property
    def mesh(self) -> "MeshTri2":
        """The mesh on which the section was solved, in the drawing's coordinates."""
        if not isinstance(self.source, Solid | Composite):
            raise MissingConstant(f"a section made from {self.source.description} has no mesh")
        triangles = self.source.triangles
        return replace(triangles, nodes=triangles.nodes + triangles.origin).mesh

    @property
    def default_axis(self) -> Point:
        """The point that runs through the nodes by default: the centroid, or a 6×6's origin."""
        return (0.0, 0.0) if isinstance(self.source, Timoshenko) else "centroid"

    def point(self, at: Point) -> Array:
        """Locate a point in the drawing.

        Parameters
        ----------
        at
            "centroid", "shear-centre", "top", "bottom", or (y, z) in the drawing.
            "top" and "bottom" lie at the level of the outer faces, in line with the shear centre.

        Returns
        -------
        Array
            (2,) y and z in the drawing.
        """
        if not isinstance(at, str):
            return finite_array("a point of the section", at, (2,))
        return self.law.centroid + self.from_centroid(at)

    def from_centroid(self, at: Point) -> Array:
        """Locate a point from the centroid, with all its digits even far from the origin.

        Parameters
        ----------
        at
            "centroid", "shear-centre", "top", "bottom", or (y, z) in the drawing.

        Returns
        -------
        Array
            (2,) y and z from the centroid.
        """
        if not isinstance(at, str):
            return self.point(at) - self.law.centroid
        if at not in POINTS:
            raise unknown("point", at, POINTS)
        if at in ("top", "bottom"):
            shape = self.shape(f"the point {at!r}; give it as [y, z]")
            _, bottom, _, top = shape.geometry.bounds
            centroid = self.law.centroid - shape.origin
            face = (top if at == "top" else bottom) - centroid[1]
            return np.array([self.law.shear_centre[0], face])
        return np.zeros(2) if at == "centroid" else self.law.shear_centre

    def stiffness(self, axis: Point = "centroid") -> Array:
        """The stiffness of the section about an axis.

        Parameters
        ----------
        axis
            "centroid", "shear-centre", "top", "bottom", or (y, z) in the drawing.

        Returns
        -------
        Array
            (8, 8) from the strains of `axis` to (N, Vy, Vz, Tsv, My, Mz, B, Tw) about it. The
            last two rows and columns are zero if the section does not warp.

        Raises
        ------
        InputError
            If a shear area was left out, so that the stiffness is infinite.
        """
        law, offset = self.law, self.from_centroid(axis)
        rows = np.arange(8 if law.warps else 6)
        if not law.compliance[rows, rows].all():
            raise InputError("a shear area was left out, so the stiffness is infinite")
        centring = BEAM.centring(-offset, law.shear_centre - offset)
        return centring.T @ inverse_on(law.compliance, rows) @ centring

    def mass(self, axis: Point = "centroid") -> Array:
        """The mass per length about an axis.

        Parameters
        ----------
        axis
            "centroid", "shear-centre", "top", "bottom", or (y, z) in the drawing.

        Returns
        -------
        Array
            (7, 7) on the DOFs (ux, uy, uz, rx, ry, rz, warp) of `axis`.

        Raises
        ------
        InputError
            If the section has no density.
        """
        if self.law.mass is None:
            raise InputError("the section has no density; give its material rho")
        return mass_from(self.law.mass, -self.from_centroid(axis))

    def stresses(
        self,
        *,
        at: npt.ArrayLike | None = None,
        temperature: npt.ArrayLike = (0.0, 0.0, 0.0),
        **resultants: float,
    ) -> Stresses:
        """The stresses that some resultants cause in a long prism of this section.

        Parameters
        ----------
        at
            (point, 2) or (2,) in the drawing. By default, points all over the section.
        temperature
            A uniform rise, and its gradients along y and z. It adds the stresses that differing
            expansions leave in a free section.
        **resultants
            Any of `N Vy Vz My Mz B Tw`, and either `Tsv` or the total torque `T`. Moments are
            about the centroid and torques about the shear centre. Those left out are zero.

        Returns
        -------
        Stresses
            For the anisotropic method, also with strains, ply stresses and failure indices.

        Raises
        ------
        InputError
            If the section has no geometry, a point lies outside it, or it does not warp and is
            given B or Tw.

        Examples
        --------
        >>> from skfem_beams import Material, shapes
        >>> section = shapes.rectangle(h=3, b=2, material=Material(E=1, nu=0.3))
        >>> round(float(section.stresses(Vz=4, at=(0, 0)).shear[0]), 2)  # 3 Vz / (2 A)
        1.0
        """
        for name in resultants.keys() - {*RESULTANTS, "T"}:
            raise unknown("resultant", name, [*RESULTANTS, "T"])
        loads = np.array([finite(name, resultants.get(name, 0.0)) for name in RESULTANTS])
        if "T" in resultants:
            if "Tsv" in resultants:
                raise InputError("give Tsv or the total torque T, not both")
            loads[TSV] = finite("T", resultants["T"]) - loads[TW]
        heat = finite_array("temperature", temperature, (3,))
        if loads[[B, TW]].any() and not self.law.warps:
            raise InputError("this section does not warp, so it carries neither B nor Tw")
        if heat.any() and self.law.expansion is None:
            raise InputError("a temperature needs the material's alpha")
        if at is None:
            fields, triangles = self.samples
        else:
            points = finite_array("at", np.atleast_2d(at), (None, 2))
            fields, triangles = self.shape("stresses").fields_at(points), None
        return self.shape("stresses").stresses(fields, np.append(loads, heat), triangles)

    @cached_property
    def samples(self) -> tuple[UnitStresses, Array]:
        """Warping and unit stresses at points that resolve them, and their cells (triangle, 3)."""
        return self.shape("stresses and pictures").samples()

    def plot(self, show: str = "mesh", **options: Any) -> "Figure":
        """Draw the section in matplotlib.

        Parameters
        ----------
        show
            The "mesh" with its centres, the "warping" function, or the "plies".
        **options
            `ax`, the axes to draw on in place of a new figure, and `title`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that was drawn on.
        """
        return _lazy.sections.plot_section(self, show, **options)

    def plotter(self, show: str = "mesh") -> "pyvista.Plotter":
        """Draw the section in pyvista.

        Parameters
        ----------
        show
            The "mesh" or the "warping" function.

        Returns
        -------
        pyvista.Plotter
            Call its `show` to see the picture.
        """
        return _lazy.scene.section_scene(self, show)

    def to_meshio(self) -> "meshio.Mesh":
        """The section as triangles in the plane x = 0.

        Returns
        -------
        meshio.Mesh
            With the warping function as the point data "warping".
        """
        return _lazy.grids.section_grid(self)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The mesh of `to_meshio`, for pyvista.

        Returns
        -------
        pyvista.UnstructuredGrid
            With the warping function as the point data "warping".
        """
        return _lazy.scene.to_pyvista(self.to_meshio())

    def shape(self, purpose: str) -> Geometric:
        """The source, which must have a geometry.

        Parameters
        ----------
        purpose
            What the geometry is needed for, to complete the message if there is none.

        Returns
        -------
        Geometric
            The same object as `source`.

        Raises
        ------
        InputError
            If the section is made from constants or matrices.
        """
        if not isinstance(self.source, Geometric):
            raise InputError(
                f"a section made from {self.source.description} has no geometry for {purpose}"
            )
        return self.source

    def __getattr__(self, name: str) -> Any:
        # Constants are attributes. Any other name gets Python's usual answer, or its error.
        if name.startswith("_") or name == "source" or hasattr(Section, name):
            return object.__getattribute__(self, name)
        if name in self._beam_constants:
            return self._beam_constants[name]
        if name in self._outline_constants:
            return self._outline_constants[name]
        for modulus in "EG":
            if modulus + name in self._beam_constants:
                raise MissingConstant(f"{name} needs one isotropic material; use {modulus}{name}")
        raise MissingConstant(
            f"this section has no such constant: {unknown('name', name, self.constants)}"
        )

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.constants]

    def __repr__(self) -> str:
        return f"<Section from {self.source.description}>"

    def _repr_html_(self) -> str:
        return _lazy.notebook.section_html(self)

    @cached_property
    def _beam_constants(self) -> Constants:
        return beam_constants(self.source)

    @cached_property
    def _outline_constants(self) -> Constants:
        return outline_constants(self.source)

    def _mapped(self, turn: Array, about: Point) -> "Section":
        """Turned or mirrored by `turn` (2, 2), with the point `about` left where it is."""
        centre = self.point(about)
        return self._placed(turn, centre - turn @ centre)

    def _placed(self, turn: Array, shift: Array) -> "Section":
        """With each point r at turn @ r + shift."""
        shape = self.shape("moving or turning it")
        return Section(shape.placed(turn, shift).bent(shape.curve.placed(turn, shift)))

    def _drawing(self) -> Drawn:
        """The regions, for joining or cutting."""
        source = self.source.solid if isinstance(self.source, Composite) else self.source
        if not isinstance(source, Drawn):
            raise InputError(f"only drawings can be joined or cut, not {source.description}")
        if self.shape("a drawing").curve is not STRAIGHT:
            raise InputError("join or cut the drawings first, and then give the curvature")
        return source


def _placed_part(part: Section | Mapping[str, Any]) -> Section:
    """One entry of `Section.from_parts`, where it lies in the whole."""
    keys: Mapping[str, Any] = part if isinstance(part, Mapping) else {"section": part}
    check_keys(keys, ("section", "mirror", "turn", "move"), ["section"])
    if not isinstance(section := keys["section"], Section):
        raise InputError(f"a part needs a Section, not {repr(section)[:60]}")
    section.shape("joining it to others")
    if "mirror" in keys:
        with located("mirror"):
            section = section.mirrored(keys["mirror"])
    turn, move = finite("turn", keys.get("turn", 0)), keys.get("move", (0, 0))
    return section.turned(turn).moved(*finite_array("move", move, (2,)))


def _has_plies(source: SectionModel) -> bool:
    return any(isinstance(material, Ply) for material in source.materials)
