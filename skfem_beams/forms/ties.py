"""A beam's DOFs tied to those of a plate or a solid."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from skfem import CellBasis, FacetBasis

from .._typing import Array, Sparse
from ..elements.properties import Points
from ..errors import InputError
from ..fields import BEAM, RIGID
from ..numerics import scattered
from ..sections import Point
from ..solvers.elimination import eliminate
from ..words import check_keys
from .base import check_basis, elements_of

Motion: TypeAlias = Callable[..., Mapping[str, Array]]
"""From the fields of a basis, as a form gets them, to some of the global ux, uy, uz, rx, ry, rz."""


def tie(
    beam: CellBasis,
    others: Mapping[CellBasis | FacetBasis, Motion],
    *,
    at: Point | None = None,
    nodes: Any = None,
    D: Sequence[ArrayLike | None] | None = None,
) -> sparse.csr_matrix:
    """The matrix T that makes a beam move with plates or solids, and meets the supports.

    Join the DOFs of the beam and then those of each other basis in one vector, and their matrices
    as the blocks of K. Then the solution is `T @ solve(T.T @ K @ T, T.T @ f)`.

    Parameters
    ----------
    beam
        A `Basis` of a beam element.
    others
        For each other basis, a function from its fields to the motions that the beam shares, such
        as `lambda w: {"uz": w, "rx": w.grad[1], "ry": -w.grad[0]}` for a Kirchhoff plate. A plane
        mesh has the global x and y. With a `Basis`, each node follows the point where it lies. With
        a `FacetBasis` on a face, the nearest node follows the rigid motion that best fits the face.
    at
        The point of the beam's section that lies on the plate or in the solid; by default its axis.
    nodes
        Those of the beam that are tied, as `get_dofs` takes them; by default all.
    D
        The DOFs that are held at zero: one entry for the beam, and one for each of the `others`.

    Returns
    -------
    scipy.sparse.csr_matrix
        From the DOFs that remain free to all.

    Raises
    ------
    InputError
        If a node lies outside the mesh that it is tied to.
    """
    check_basis(beam)
    starts = np.cumsum([0, beam.N, *(basis.N for basis in others)])
    node, position, link = _tied_points(beam, nodes, at)
    blocks = []
    for number, (basis, motion) in enumerate(others.items()):
        if isinstance(basis, FacetBasis):
            chosen, dofs, of_other = _fitted(basis, motion, position)
        else:
            chosen, dofs, of_other = _followed(basis, motion, position)
        rows = np.arange(of_other.shape[0]).reshape(len(chosen), -1)
        columns = beam.nodal_dofs[:RIGID, node[chosen]].T
        of_beam = scattered(link[chosen][:, dofs], rows, columns, (rows.size, beam.N))
        gaps = [sparse.csr_array((rows.size, other.N)) for other in others]
        gaps[number] = -of_other
        blocks.append([of_beam, *gaps])
    if not blocks:
        raise InputError("give at least one basis to tie the beam to")

    free = np.setdiff1d(np.arange(starts[-1]), _held(D, starts))
    conditions = sparse.block_array(blocks, format="csr")[:, free]
    sizes = np.ones(len(free))
    transformation = eliminate(conditions, sizes, free < beam.N).transformation
    return sparse.csr_matrix(sparse.eye_array(starts[-1], format="csr")[:, free] @ transformation)


def _held(D: Sequence[ArrayLike | None] | None, starts: Array) -> Array:
    """The numbers of the held DOFs among all."""
    if D is None:
        return np.zeros(0, int)
    if not isinstance(D, list | tuple) or len(D) != len(starts) - 1:
        raise InputError(f"D must list the held DOFs, or None, of each of {len(starts) - 1} bases")
    held = [np.array(() if dofs is None else dofs, int).ravel() for dofs in D]
    if any((dofs >= size).any() for dofs, size in zip(held, np.diff(starts), strict=True)):
        raise InputError("D holds a DOF that its basis lacks; list the beam's first")
    return np.concatenate([dofs + start for dofs, start in zip(held, starts, strict=False)])


def _tied_points(beam: CellBasis, nodes: Any, at: Point | None) -> tuple[Array, Array, Array]:
    """The nodes (node,), their points `at` (node, 3), and the links (node, 6, 6) to those."""
    mesh, elements = beam.mesh, elements_of(beam)
    node, first = np.unique(mesh.t[:, elements], return_index=True)
    end, row = np.divmod(first, len(elements))
    functions = beam.elem.functions(mesh)
    points = Points(functions.lines, functions.properties, elements[row], end[:, None] * 1.0)
    arm = np.matvec(points.axes, points.arm(at))[:, 0]
    kept = np.isin(node, node if nodes is None else mesh.normalize_nodes(nodes))
    if not kept.any():
        raise InputError("none of these nodes is on the beam")
    position = points.x[..., 0].T + arm
    return node[kept], position[kept], BEAM.rigid_link(arm[kept])[:, :RIGID, :RIGID]


def _named_motions(motion: Motion, fields: Sequence[Any]) -> tuple[list[int], Array]:
    """The DOFs that the user's function names, and their values (dof, element, point)."""
    found = motion(*fields)
    if not isinstance(found, Mapping) or not found:
        raise InputError('the function of a tie gives a dict, such as {"ux": u[0], "uy": u[1]}')
    check_keys(found, BEAM.dofs[:RIGID])
    values = [np.asarray(value) for value in found.values()]
    if any(value.shape != np.shape(fields[0])[-2:] for value in values):
        raise InputError("each motion of a tie is one component of a field, such as u[0]")
    return [BEAM.dofs.index(name) for name in found], np.array(values)


def _followed(basis: CellBasis, motion: Motion, position: Array) -> tuple[Array, list[int], Sparse]:
    """All nodes, the DOFs that are tied, and (node × dof, basis.N) their values at the nodes."""
    x = position.T[: len(basis.mesh.p)]
    if np.ptp(position[:, len(x) :], axis=0).max(initial=0) > 1e-6 * np.ptp(position, axis=0).max():
        raise InputError("the tied points of the beam must lie in one plane, that of the plate")
    # A point on the boundary may be outside by rounding.
    inward = 1e-10 * (basis.mesh.p.mean(axis=1, keepdims=True) - x)
    try:
        cells = basis.mesh.element_finder(mapping=basis.mapping)(*(x + inward))
    except ValueError:
        raise InputError(
            "a node of the beam lies outside the mesh that it is tied to; choose some with `nodes`"
        ) from None
    X = basis.mapping.invF(x[:, :, None], tind=cells)
    found = [
        _named_motions(motion, basis.elem.gbasis(basis.mapping, X, function, tind=cells))
        for function in range(basis.Nbfun)
    ]
    values = np.array([values[..., 0] for _, values in found]).T  # (node, dof, function)
    rows = np.arange(values[..., 0].size).reshape(values.shape[:2])
    matrix = scattered(values, rows, basis.dofs.element_dofs[:, cells].T, (rows.size, basis.N))
    return np.arange(len(position)), found[0][0], matrix


def _fitted(basis: FacetBasis, motion: Motion, position: Array) -> tuple[Array, list[int], Sparse]:
    """The node nearest to a face, its DOFs, and (dof, basis.N) their least-squares fit to it."""
    x = np.moveaxis(np.asarray(basis.global_coordinates()), 0, -1)
    size = x.shape[-1]
    centre = np.sum(x * basis.dx[..., None], axis=(0, 1)) / basis.dx.sum()
    nearest = np.linalg.norm(position[:, :size] - centre, axis=1).argmin()
    found = [_named_motions(motion, fields) for fields in basis.basis]
    if sorted(named := found[0][0]) != list(range(size)):
        raise InputError(f"a face is tied by its {', '.join(BEAM.dofs[:size])}")

    dofs = list(range(RIGID)) if size == 3 else [0, 1, 5]
    arms = np.pad(x - position[nearest, :size], ((0, 0), (0, 0), (0, 3 - size)))
    rigid = BEAM.rigid_link(arms)[..., named, :][..., dofs]  # (facet, point, component, dof)
    normal = np.einsum("fpci,fpcj,fp->ij", rigid, rigid, basis.dx)
    values = np.array([values for _, values in found])
    work = np.einsum("fpci,ncfp,fp->fin", rigid, values, basis.dx)
    rows = np.broadcast_to(np.arange(len(dofs)), work.shape[:2])
    fit = np.linalg.solve(normal, work)
    return (
        np.array([nearest]),
        dofs,
        scattered(fit, rows, basis.element_dofs.T, (len(dofs), basis.N)),
    )
