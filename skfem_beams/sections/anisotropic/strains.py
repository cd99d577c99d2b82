"""Strain, stress and virtual work of warping fields at the points of a section.

The strain is that of Otero, Ponta and Jacovkis, eq. 11, with the components xx, xy, xz, yy, yz, zz.
Fields are arrays (point, component, column), and warpings (function, 3, column). Each column is a
separate solution.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from ..._typing import Array, Sparse
from ...fields import MY, MZ, RIGID, TSV
from ...materials import Material, Ply
from ...materials.plies import Elasticity, ply_axes, stress_rotation
from ...numerics import definite_inverse, distinct_rows, scattered, skew
from ...threads import cached_property
from ..mesh.cells import Cells
from ..mesh.space import Sample

# The strains xx, xy, xz, yy, yz, zz of the derivative of each warping component along x, y, z.
_STRAIN_OF = np.eye(6)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]].mT
_CHUNK = 100  # cells, whose strains stay in the cache


class Plies:
    """The materials at points, with their matrices in the section's axes.

    Attributes
    ----------
    plies, labels
        Every material as a ply, and (point,) indices into those.
    planes
        (point,) directions y + iz of the plies' planes.
    rho, expansion
        (point,) densities, and (point, 6) free strains of a unit temperature; NaN if not given.
    """

    def __init__(
        self,
        materials: Iterable[Material | Ply],
        labels: Array,
        points: Array,
        planes: Array | None,
    ) -> None:
        """`points` (point, 2) are in the drawing; `planes` override those of the plies."""
        self.plies = [
            Ply(material) if isinstance(material, Material) else material for material in materials
        ]
        self.labels, count = labels, len(labels)
        self.planes = np.empty(count, complex) if planes is None else planes

        # A uniform material has one entry for all its points, and a graded one has one for each.
        entry = np.empty(count, int)
        tables: list[Elasticity] = []
        order = np.argsort(labels, kind="stable")
        used, starts = np.unique(labels[order], return_index=True)
        for label, rows in zip(used, np.split(order, starts[1:]), strict=True):
            ply, first_entry = self.plies[label], sum(len(table.rho) for table in tables)
            tables.append(ply.elasticity(*points[rows].T))
            entry[rows] = first_entry + np.arange(len(tables[-1].rho))
            if planes is None:
                self.planes[rows] = ply.direction(*points[rows].T)

        # Most points repeat another's material and plane, so each matrix is worked out once.
        first_point, self._unique_index = distinct_rows(
            np.column_stack([entry, np.angle(self.planes)])
        )
        compliance, rho, expansion = (
            np.concatenate(arrays)[entry[first_point]] for arrays in zip(*tables, strict=True)
        )
        angles = np.array([ply.ply_angle for ply in self.plies], float)[labels[first_point]]
        self._axes = ply_axes(angles, self.planes[first_point])
        self._to_ply, self._ply_compliance = stress_rotation(self._axes), compliance
        self._compliance = self._to_ply.mT @ compliance @ self._to_ply
        self.rho = rho[self._unique_index]
        self.expansion = (expansion[:, None] @ self._to_ply)[self._unique_index, 0]

    @cached_property
    def stiffness(self) -> Array:
        """(point, 6, 6) from strains to stresses."""
        return definite_inverse(self._compliance)[self._unique_index]

    @cached_property
    def compliance(self) -> Array:
        """(point, 6, 6) from stresses to strains."""
        return self._compliance[self._unique_index]

    @property
    def axial_modulus(self) -> Array:
        """(point,) Young's modulus along the bar."""
        return 1 / self._compliance[self._unique_index, 0, 0]

    @property
    def fibres(self) -> Array:
        """(point, 3) the direction of the ply's axis 1."""
        return self._axes[self._unique_index, 0]

    def resolved(self, stress: Array) -> tuple[Array, Array, Array]:
        """From stresses (point, 6): the strains, and stresses and strains in the plies' axes."""
        to_ply = self._to_ply[self._unique_index]
        in_ply = to_ply @ stress[..., None]
        strain = self._ply_compliance[self._unique_index] @ in_ply
        return (to_ply.mT @ strain)[..., 0], in_ply[..., 0], strain[..., 0]


class Body:
    """A space at points of a bar whose `axis`, a point of the drawing, has the curvatures K.

    Attributes
    ----------
    samples
        The functions at the points, which are listed sample by sample.
    cell
        (point,) the cell that each lies in.
    y, z
        (point,) from the axis.
    length
        (point,) of each fibre, per length of the axis.
    areas, weights
        (point,) the areas that they stand for, and (point, 1, 1) the volumes per length.
    """

    def __init__(
        self, cells: Cells, samples: Iterable[Sample], axis: Array, curvature: Array
    ) -> None:
        self.samples, self.curvature = list(samples), curvature

        def flat(name: str) -> Array:
            arrays = [getattr(sample, name) for sample in self.samples]
            return np.concatenate([array.reshape(-1, *array.shape[2:]) for array in arrays])

        self.cell = np.concatenate(
            [np.repeat(sample.cells, sample.areas.shape[1]) for sample in self.samples]
        )
        local = flat("points")
        planes = None if cells.planes is None else flat("planes")
        self.y, self.z = (local + (cells.origin - axis)).T
        self.length = 1 - curvature[2] * self.y + curvature[1] * self.z
        self.areas = flat("areas")
        self.weights = (self.areas * self.length)[:, None, None]
        self._plies_arguments = (
            cells.materials,
            cells.labels[self.cell],
            local + cells.origin,
            planes,
        )
        self._ends = np.cumsum([sample.areas.size for sample in self.samples])[:-1]

    @cached_property
    def plies(self) -> Plies:
        """The materials at the points."""
        return Plies(*self._plies_arguments)

    def rigid_strains(self) -> Array:
        """(point, 6, 6) the strains of a rigid section, for a unit of each strain of the axis."""
        strains = np.zeros((len(self.y), 6, RIGID))
        strains[:, :3, :3] = np.eye(3)
        strains[:, 0, MY], strains[:, 0, MZ] = self.z, -self.y
        strains[:, 1, TSV], strains[:, 2, TSV] = -self.z, self.y
        return strains / self.length[:, None, None]

    def values(self, warping: Array) -> Array:
        """(point, component, column) those of a warping."""
        return self._interpolated(warping, slice(1))[:, 0]

    def derivatives(self, warping: Array) -> Array:
        """(point, 3, component, column) the value of a warping, and its derivatives by y and z."""
        return self._interpolated(warping, slice(3))

    def strain(self, warping: Array, rate: Array) -> Array:
        """(point, 6, column) the strain of a warping that changes along the bar at a `rate`."""
        table = self.derivatives(warping)
        strain = self._strain_operator @ table.reshape(len(table), 9, -1)
        if rate.any():
            strain[:, :3] += self.strain_of_rate(rate)
        return strain

    def strain_of_rate(self, rate: Array) -> Array:
        """(point, 3, column) what the `rate` adds to the strains xx, xy and xz."""
        return self.values(rate) / self.length[:, None, None]

    def work(self, stress: Array, size: int, rate: Array | None = None) -> Array:
        """(function, 3, column) ∫ ε(v) · σ − v · σ′, for `size` functions v.

        The `stress` σ and its `rate` σ′ are (point, 6, column).
        """
        flux = self._strain_operator.mT @ stress  # does work on the value and the gradient
        flux *= self.weights
        if rate is not None:
            flux[:, :3] -= self.areas[:, None, None] * rate[:, :3]
        return self._assembled(flux, size, slice(3))

    def traction(self, stress: Array, size: int) -> Array:
        """(function, 3, column) ∫ v · σ dA, of the stresses xx, xy and xz."""
        return self._assembled(self.areas[:, None, None] * stress[:, :3], size, slice(1))

    def cell_matrices(self, root: complex = 0) -> Iterator[tuple[Array, Array]]:
        """For a few cells at a time: the DOFs (cell, function), and ∫ ε̄(v) · D ε(u).

        That is (cell, function, 3, function, 3), for warpings ∝ exp(root x).
        """
        operator, start = self._strain_operator, 0
        of_rate = np.eye(6, 9) * (np.arange(9) < 3)
        for sample in self.samples:
            for first in range(0, len(sample.cells), _CHUNK):
                chunk = slice(first, first + _CHUNK)
                functions = sample.functions[chunk]
                count, points, _, width = functions.shape
                rows = slice(start, start + count * points)
                start = rows.stop
                here = operator if operator.ndim == 2 else operator[rows]
                if root:
                    here = here + root / self.length[rows, None, None] * of_rate
                strains = functions.reshape(-1, 1, 3, width).mT @ here.reshape(-1, 6, 3, 3)
                strains = strains.reshape(-1, 6, 3 * width)
                stresses = self.weights[rows] * self.plies.stiffness[rows] @ strains
                by_cell = count, -1, 3 * width
                matrices = strains.reshape(by_cell).conj().mT @ stresses.reshape(by_cell)
                yield sample.dofs[chunk], matrices.reshape(count, width, 3, width, 3)

    def matrix(self, size: int, root: complex = 0) -> Sparse:
        """(3 size, 3 size) the sum of `cell_matrices`, with three adjacent rows a function."""
        # Summing 3×3 blocks sorts a ninth as many keys as summing single entries would.
        keys, blocks = [], []
        for dofs, matrices in self.cell_matrices(root):
            rows, columns = dofs[:, :, None], dofs[:, None, :]
            keys.append(np.where((rows < 0) | (columns < 0), -1, rows * size + columns).ravel())
            blocks.append(matrices.swapaxes(2, 3).reshape(-1, 9))
        # With one more −1 in front, the first entry is always that of the missing functions.
        entries, entry = np.unique(np.append(-1, np.concatenate(keys)), return_inverse=True)
        summed = _summing(entry[1:] - 1, len(entries) - 1) @ np.concatenate(blocks)
        row, column = np.divmod(entries[1:], size)
        layout = summed.reshape(-1, 3, 3), column, np.searchsorted(row, np.arange(size + 1))
        return sparse.bsr_array(layout, shape=(3 * size, 3 * size)).tocsr()

    def diagonal(self, size: int) -> Array:
        """(function, 3, 1) that of `matrix`, curvature aside; 1 for a function of no cell."""
        of_gradient = _STRAIN_OF[1:]
        moduli = np.einsum(  # (point, component, derivative, derivative)
            "dia,pij,eja->pade", of_gradient, self.plies.stiffness, of_gradient, optimize=True
        )
        total = np.zeros((size, 3))
        for sample, weighted in self._by_sample(self.weights * moduli.reshape(-1, 3, 4)):
            gradients = sample.functions[:, :, 1:]
            products = gradients[:, :, :, None] * gradients[:, :, None]
            energies = _by_cell(products).mT @ weighted.mT.reshape(len(sample.cells), -1, 3)
            total += _summing(sample.dofs, size) @ energies.reshape(-1, 3)
        return np.where(total > 0, total, 1)[..., None]

    def functions(self, size: int, order: int = 0) -> Sparse:
        """(point, size) the values of the scalar functions; or their derivatives by y or by z."""

        def of_sample(sample: Sample) -> Sparse:
            rows = np.arange(sample.areas.size).reshape(sample.areas.shape)
            return scattered(sample.functions[:, :, order], rows, sample.dofs, (rows.size, size))

        return sparse.vstack([of_sample(sample) for sample in self.samples], format="csr")

    def gram(self, density: Array, size: int) -> Sparse:
        """(size, size) ∫ density u v dA of the scalar functions, for a density (point,)."""
        total = sparse.csr_array((size, size))
        for sample, weights in self._by_sample(self.areas * density):
            values = sample.functions[:, :, 0]
            local = values.mT * weights.reshape(len(values), 1, -1) @ values
            total += scattered(local, sample.dofs, sample.dofs, total.shape)
        return total

    def heated(self, expansion: Array) -> Array:
        """(point, 6, 3) free strains of a unit temperature, and of gradients from the axis.

        `expansion` (point, 6) is the free strain per degree.
        """
        fields = np.column_stack([np.ones_like(self.y), self.y, self.z])
        return expansion[..., None] * fields[:, None]

    def product(self, first: Array, second: Array) -> Array:
        """(column, column) ∫ first · second of two fields, over the volume per length."""
        weighted = (self.weights * second).reshape(-1, second.shape[-1])
        return first.reshape(-1, first.shape[-1]).T @ weighted

    def _by_sample(self, field: Array) -> Iterator[tuple[Sample, Array]]:
        """Each sample, with its rows of a field (point, ...)."""
        return zip(self.samples, np.split(field, self._ends), strict=True)

    def _interpolated(self, warping: Array, orders: slice) -> Array:
        """(point, order, component, column) some of the value and the two derivatives."""
        flat = warping.reshape(len(warping), -1)
        tables = [
            _by_cell(sample.functions[:, :, orders]) @ flat[sample.dofs] for sample in self.samples
        ]
        by_point = [table.reshape(-1, orders.stop, *warping.shape[1:]) for table in tables]
        return by_point[0] if len(by_point) == 1 else np.concatenate(by_point)

    def _assembled(self, flux: Array, size: int, orders: slice) -> Array:
        """(function, 3, column) the work of a weighted `flux` on what `_interpolated` gives."""

        def of_sample(sample: Sample, own: Array) -> Array:
            by_cell = own.reshape(len(sample.cells), -1, 3 * own.shape[-1])
            local = _by_cell(sample.functions[:, :, orders]).mT @ by_cell
            return _summing(sample.dofs, size) @ local.reshape(sample.dofs.size, -1)

        return np.reshape(sum(of_sample(*pair) for pair in self._by_sample(flux)), (size, 3, -1))

    @cached_property
    def _strain_operator(self) -> Array:
        """(6, 9), or (point, 6, 9), from the values and derivatives of a warping."""
        along = _STRAIN_OF[0]
        matrix = np.hstack([along @ skew(self.curvature), *_STRAIN_OF[1:]])
        if not self.curvature.any():
            return matrix
        # Along a twisted bar, a line parallel to the axis drifts across the section.
        drift = self.curvature[0] * np.column_stack([self.z, -self.y]) / self.length[:, None]
        operator = np.empty((len(self.y), 6, 9))
        operator[:] = matrix
        operator[..., :3] /= self.length[:, None, None]
        for row, column in zip(*np.nonzero(along), strict=True):
            operator[:, row, column + 3 :: 3] += along[row, column] * drift
        return operator


def mixed(columns: Array, weights: Array) -> Array:
    """`columns @ weights` as one product, which is several times faster than a stack of them."""
    return np.tensordot(columns, weights, 1)


def _by_cell(table: Array) -> Array:
    """(cell, ..., function) with the axes in between as one, to be summed by a matrix product."""
    return table.reshape(len(table), -1, table.shape[-1])


def _summing(numbers: Array, size: int) -> Sparse:
    """The matrix that adds up the rows with the same number, and drops those with −1."""
    kept = numbers.ravel() >= 0
    layout = np.ones(kept.sum()), numbers.ravel()[kept], np.append(0, np.cumsum(kept))
    return sparse.csc_array(layout, shape=(size, numbers.size))
