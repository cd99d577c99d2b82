"""The shear-deformable Vlasov element of Cortínez and Rossi, for any law, axis and curvature."""

from typing import ClassVar, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._typing import Array
from ..fields import MY, MZ, TSV, TW, VY, VZ, B, N
from ..numerics import block_on
from .base import ElementBeam
from .segments import Segments
from .shape_functions import Shapes

# A deflection, the slope that goes with it, their shear strain and their curvature.
_PAIRS = (("uy", "rz", VY, MZ), ("uz", "ry", VZ, MY), ("rx", "warp", TW, B))


class ElementLineThinWalled(ElementBeam):
    """Seven DOFs a node, or six if warping is not restrained, and `enrichment` more a field.

    The nodal functions are the deformations that end forces cause, Saint-Venant's torque
    aside. On a straight prism this is the interpolation of McCauley and Archer, as Cortínez and
    Rossi generalise it; on an arc or a taper it is exact in the same way. Interior functions add
    polynomial strains. Since strains are chosen and motions follow, nothing locks, and a rigid
    shear is simply left out.

    Parameters
    ----------
    section
        The shape functions are made for this section. A pair is a taper from the start of the mesh
        to its end, and a dict gives a section or a pair to each subdomain.
    enrichment
        The number of interior functions for each field, up to 60. Where shear is rigid, a slope
        has none of its own.
    theory
        "shear", "shear-diagonal", "vlasov", "timoshenko" or "euler".
    axis
        The point of the section that runs through the nodes. By default it is the centroid, or
        the origin of a section that is given as a 6×6.
    shear_model
        "engesser" or "haringx": how initial stress works on shear strain.

    Examples
    --------
    A cantilever of one element and unit length, under its line load q = 8:

    >>> from skfem import Basis, MeshLine, condense, solve
    >>> from skfem_beams import ElementLineThinWalled, Material, Section, forms
    >>> section = Section.from_constants(Material(E=100, nu=0.3), A=2, Iy=1, Iz=1, J=1)
    >>> basis = Basis(MeshLine(), ElementLineThinWalled(section))
    >>> K = forms.stiffness(section).assemble(basis)
    >>> f = forms.line_load(section, force=(0, 0, 8)).assemble(basis)
    >>> u = solve(*condense(K, f, D=basis.get_dofs(lambda x: x[0] == 0)))
    >>> u[basis.get_dofs(lambda x: x[0] == 1).all("uz")].round(9)  # q L⁴ / 8EI
    array([0.01])
    """

    degrees: ClassVar[tuple[int, ...]] = (2, 4, 6, 8, 10)
    equilibrated = True

    @classmethod
    def interior_names(cls, flexible: tuple[int, ...], enrichment: int) -> list[str]:
        """The field of each interior function, degree by degree; see `ElementBeam`."""
        return [strain.field for strain in _interior_strains(flexible, enrichment)]

    @classmethod
    def shapes(cls, segments: Segments, enrichment: int) -> Shapes:
        """From the strains of end forces and of Legendre polynomials; see `ElementBeam`."""
        energy, fields = segments.energy, segments.energy.fields
        count, points = segments.weights.shape
        dofs, active = fields.dof_count, energy.active_dofs
        end_forces = np.broadcast_to(np.eye(dofs, active), (count, dofs, active))
        no_load = np.zeros((count, points, dofs, 1))
        deforming = energy.compliance @ segments.resultants(end_forces, no_load)

        chosen = _interior_strains(energy.flexible, enrichment)
        polynomials = legendre.legvander(2 * segments.rule.points - 1, enrichment + 1)
        interior = np.zeros((count, points, fields.strain_count, len(chosen)))
        for function, strain in enumerate(chosen):
            interior[:, :, strain.row, function] = polynomials[:, strain.degree]

        # By virtual work, strains that are orthogonal to those of end forces move neither end.
        strains = _orthonormal(segments, np.concatenate([deforming, interior], axis=-1))
        return Shapes.from_strains(segments, strains[..., :active], strains[..., active:])


class _InteriorStrain(NamedTuple):
    """A Legendre polynomial of some `degree` in one `row` of the strains, to enrich a `field`."""

    field: str
    row: int
    degree: int


def _interior_strains(flexible: tuple[int, ...], enrichment: int) -> list[_InteriorStrain]:
    """Degree by degree, the next strains that end forces cannot cause."""
    chosen = []
    for degree in range(1, enrichment + 1):
        chosen.append(("ux", N, degree))
        for deflection, slope, shear, bending in _PAIRS:
            if bending not in flexible:  # a twist without restrained warping
                chosen.append((deflection, TSV, degree))
            elif shear not in flexible:
                chosen.append((deflection, bending, degree + 1))
            else:
                chosen.append((deflection, shear, degree))
                # End forces give a linear curvature, but only together with a constant shear.
                chosen.append((slope, bending, degree) if degree > 1 else (slope, shear, 0))
    return [_InteriorStrain(*strain) for strain in chosen]


def _orthonormal(segments: Segments, strains: Array) -> Array:
    """Gram–Schmidt on `strains` (segment, point, strain, function), in the energy.

    Only the independent strains count. Uncoupled fields stay uncoupled.
    """
    energy = segments.energy
    rows = [row for row in energy.flexible if not (energy.warps and row == TSV)]

    # Over this root, the energy of two strain fields is their plain dot product.
    root = np.linalg.cholesky(energy.compliance[block_on(rows)])
    root = root / np.sqrt(segments.weights)[..., None, None]
    scaled = np.linalg.inv(root) @ strains[:, :, rows]
    vectors = np.ascontiguousarray(scaled.reshape(len(scaled), -1, scaled.shape[-1]).mT)
    for function in range(vectors.shape[1]):
        done = vectors[:, :function]
        vector = vectors[:, function : function + 1]
        for _ in range(2):  # the second pass removes what rounding left of the first
            vector -= (vector @ done.mT) @ done
            vector /= np.linalg.norm(vector, axis=-1, keepdims=True)

    result = np.zeros_like(strains)
    result[:, :, rows] = root @ vectors.mT.reshape(scaled.shape)
    return result
