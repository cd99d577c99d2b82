"""What makes a set of beam shape functions a scikit-fem `Element`."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from skfem import DiscreteField, Element, Mapping, Mesh
from skfem.refdom import RefLine

from .._typing import Array
from ..arguments import whole
from ..errors import InputError
from ..numerics import GaussRule, distinct_rows, gauss_rule
from ..sections import Point, Section
from ..theory import Energy, Theory
from ..theory.member import Prism
from .functions import MeshFunctions, ShapedLines, joined_names
from .lines import Lines
from .mesh import lines_of
from .properties import LineProperties, Sections, by_subdomain
from .segments import Segments
from .shape_functions import Shapes

MAX_ENRICHMENT = 60
_EXACT_DEGREE, _INTEGRABLE = 40, 60  # a Basis of that degree integrates layers this sharp
_PRISM_DEGREE, _TAPER_DEGREE = 4, 17


class ElementBeam(Element, ABC):
    """Base of beam elements. A subclass gives `shapes`, and serves both `Basis` and `Model`.

    Nodal DOFs are in global axes. The field has the seven components of `UNKNOWNS` in the
    section's axes, and its gradient holds their derivatives along the member.

    Parameters
    ----------
    section
        The shape functions are made for this section. A pair is a taper from the start of the mesh
        to its end, and a dict gives a section or a pair to each subdomain.
    enrichment
        The number of interior functions for each field, up to 60, if the element has any.
    theory
        "shear", "shear-diagonal", "vlasov", "timoshenko" or "euler".
    axis
        The point of the section that runs through the nodes. By default it is the centroid, or
        the origin of a section that is given as a 6×6.
    shear_model
        "engesser" or "haringx": how initial stress works on shear strain.

    Attributes
    ----------
    nodal_dofs
        Seven, or six if no section has restrained warping in this theory.
    interior_dofs
        The number of interior functions.
    dofnames
        The field of each DOF of a node, and then of each interior function.
    """

    refdom = RefLine
    degrees: ClassVar[tuple[int, ...]] = (0,)
    """The enrichments that a model tries in turn, before it halves its elements."""
    inclined_fibres: ClassVar[bool] = True
    """Whether a taper's energy has the strain of its inclined fibres."""
    equilibrated: ClassVar[bool] = False
    """Whether the nodal values are exact, so that statics can complete the motion between them."""
    exact: ClassVar[bool] = False
    """Whether the nodal functions solve the equations, and `exact_stiffness` is given.

    A model then does not refine the element, and gives it interior functions for its loads.
    """

    def __init__(
        self,
        section: Sections,
        enrichment: int = 0,
        *,
        theory: str = "shear",
        axis: Point | None = None,
        shear_model: str = "engesser",
    ) -> None:
        given = [ends for _, ends in by_subdomain(section)]
        self.section, self._axis = section, axis
        self.axis = given[0][0].default_axis if axis is None else axis
        self.theory = replace(
            Theory.named(theory, shear_model), inclined_fibres=self.inclined_fibres
        )
        self.enrichment = whole("enrichment", enrichment, 0, MAX_ENRICHMENT)
        energies = [self.theory.energy(end.law, np.zeros(2)) for ends in given for end in ends]
        interior = [self.interior_names(energy.flexible, self.enrichment) for energy in energies]
        self._count_dofs(max(energy.active_dofs for energy in energies), joined_names(interior))
        degree = _TAPER_DEGREE if any(ends[0] is not ends[-1] for ends in given) else _PRISM_DEGREE
        self.maxdeg = self.enrichment + (_EXACT_DEGREE if self.exact else degree)
        self._tabulated: tuple[Mesh, MeshFunctions] | None = None

    @classmethod
    @abstractmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        """The element's functions on a group of segments.

        Parameters
        ----------
        segments
            One for each distinct element, with the energy at its Gauss points.
        enrichment
            The number of interior functions for each field.

        Returns
        -------
        Shapes
            With as many interior functions as `interior_names` lists.
        """

    @classmethod
    def prepared(cls, segments: Segments) -> Segments:
        """A chance to change the coefficients that a model uses with this element.

        Parameters
        ----------
        segments
            With the energy of the member.

        Returns
        -------
        Segments
            By default the same ones.
        """
        return segments

    @classmethod
    def interior_names(cls, flexible: tuple[int, ...], enrichment: int) -> list[str]:
        """The field that each interior function belongs to.

        Parameters
        ----------
        flexible
            The rows of the strains that the theory and the section allow.
        enrichment
            The number of interior functions for each field.

        Returns
        -------
        list of str
            Names such as "uy", in the order of `shapes`. By default there are none.
        """
        return []

    @classmethod
    def exact_stiffness(cls, segments: Segments, addition: Array, transfer: Array) -> Array | None:
        """The stiffness under inertia or initial stress, which an `exact` element must give.

        Parameters
        ----------
        segments
            With the elastic energy and any foundation.
        addition
            (segment, point, dof + strain, dof + strain) the Hessian of a further energy per
            length, on the motion followed by the centred strains.
        transfer
            (segment, n, n) for the n active DOFs of a node. It sets the coordinates of the result.

        Returns
        -------
        numpy.ndarray or None
            (segment, 2 n, 2 n) on u(start) and u(end) − `transfer` u(start). None if a segment
            could resonate or buckle by itself with one end held; it is then halved.
        """
        raise NotImplementedError

    @classmethod
    def rule(cls, enrichment: int, sharpness: float, *, polynomial: bool) -> GaussRule:
        """Points that resolve the functions.

        Parameters
        ----------
        enrichment
            The number of interior functions for each field.
        sharpness
            The length over that of the thinnest boundary layer. An exact element gets panels that
            shrink towards its ends to match.
        polynomial
            False on an arc or a taper, which needs more points.

        Returns
        -------
        GaussRule
            On [0, 1].
        """
        if not cls.exact:
            return gauss_rule(enrichment + (6 if polynomial else 18))
        halvings = int(np.ceil(np.log2(max(sharpness / 5, 1))))
        return gauss_rule(max(enrichment + 8, 20), halvings)

    def energy(self, section: Section, lines: Lines) -> Energy:
        """The energy of a section on each line, in this element's theory and about its axis.

        Parameters
        ----------
        section
            The element's, or another with the same centres and the same flexible strains.
        lines
            Those of a mesh. Their curvature changes the energy.

        Returns
        -------
        Energy
            Whose arrays have a leading axis (line,).

        Raises
        ------
        InputError
            If the element's functions do not suit the section.
        """
        first, unique_index = distinct_rows(lines.curvature)
        own = by_subdomain(self.section)[0][1][0]
        prisms = [Prism(own, self.theory, self.axis, each) for each in lines.curvature[first]]
        properties = LineProperties(prisms, unique_index, np.zeros((len(unique_index), 2)))
        members = properties.with_section(section, first).distinct
        return Energy.combined(np.array, [member.middle for member in members])[unique_index]

    def functions(self, mesh: Mesh) -> MeshFunctions:
        """The functions of all elements of a mesh. Those of the last mesh are kept.

        Parameters
        ----------
        mesh
            A `MeshLine` or a `MeshFrame`.

        Returns
        -------
        MeshFunctions
            With the sections of each line.
        """
        if self._tabulated is None or self._tabulated[0] is not mesh:
            lines = lines_of(mesh)
            properties = LineProperties.on(mesh, self.section, self.theory, self._axis)
            groups, interior = self._shaped(lines, properties), self.dofnames[self.nodal_dofs :]
            functions = MeshFunctions(lines, properties, groups, self.nodal_dofs, interior)
            self._tabulated = mesh, functions
        return self._tabulated[1]

    def gbasis(
        self, mapping: Mapping, X: Array, i: int, tind: Array | None = None
    ) -> tuple[DiscreteField]:
        """Evaluate one global basis function, as scikit-fem asks of every element.

        Parameters
        ----------
        mapping
            That of a `MeshLine` or a `MeshFrame`.
        X
            (1, point) or (1, element, point) positions from 0 to 1 along the elements.
        i
            The function: the DOFs of the start, those of the end, and then the interior ones.
        tind
            The elements; by default all.

        Returns
        -------
        tuple of skfem.DiscreteField
            One field, with a value (dof, element, point) and a gradient (dof, 1, element, point).
            Its `div` is the derivative of the displacement and the rotation as vectors in space,
            which on a straight line is the gradient.
        """
        elements = np.arange(mapping.mesh.nelements) if tind is None else np.asarray(tind)
        return (self.functions(mapping.mesh).field(i, X[0], elements),)

    def _count_dofs(self, nodal: int, interior: Sequence[str]) -> None:
        """Tell scikit-fem of so many DOFs at a node, and of interior functions for these fields."""
        self.nodal_dofs, self.interior_dofs = nodal, len(interior)
        self.dofnames = [*self.theory.fields.dofs[:nodal], *interior]
        self.doflocs = np.repeat([0, 1, 0.5], [nodal, nodal, len(interior)])[:, None]

    def _shaped(self, lines: Lines, properties: LineProperties) -> Iterator[ShapedLines]:
        """The lines of each member of a mesh, with the functions of the distinct ones."""
        for member, elements in properties.members_of(np.arange(len(lines.length))):
            length, middle = lines.length[elements], member.middle
            tapered = properties.tapered[elements[0]]
            features = np.column_stack([length, properties.span[elements, 0]])
            first, unique_index = distinct_rows(features)
            sharpness = np.abs(length).max() / middle.warping_length if middle.warps else 0.0
            if self.exact and sharpness > _INTEGRABLE:
                raise InputError(
                    f"an element is {sharpness:.0f} warping lengths long, and a Basis integrates "
                    f"the exact functions up to {_INTEGRABLE}; refine the mesh, or use a Model"
                )
            polynomial = not (tapered or middle.curvature.any())
            rule = self.rule(self.enrichment, float(sharpness), polynomial=polynomial)
            energy = member.energy(properties.xi(elements[first], rule.points))
            segments = self.prepared(Segments(energy, length[first], rule))
            shapes = self.shapes(segments, self.enrichment)
            names = self.interior_names(energy.flexible, self.enrichment)
            yield ShapedLines(elements, unique_index, segments, shapes, names)
