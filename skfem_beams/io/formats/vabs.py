"""VABS files: the input in its old and new formats, and the matrices of the output."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..._typing import Array, FilePath
from ...errors import InputError, located
from ...materials import Anisotropic, Material, Orthotropic, Ply
from ...sections import Section
from ...sections.anisotropic.model import Composite
from ...sections.isotropic.solid import Meshed
from ...sections.isotropic.warping import STRAIGHT, Curve
from ...sections.matrices import mass_from
from ...sections.mesh.cells import CellBlock, Cells, completed
from ..files import write_atomically
from .fortran import Numbers

SUFFIXES = (".sg", ".dat", ".vab", ".vabs")
_SAME_ANGLE = 540  # as the second angle of a cell, says that the first holds at all its nodes
_CONSTANT_COUNTS = (2, 9, 21)  # of an isotropic, an orthotropic and an anisotropic material


def read_vabs(path: Path, scale: float) -> Section:
    """The section of a VABS input, on the file's own mesh, `scale` times as large."""
    numbers = Numbers(path)
    new_format, layer_count = numbers.whole(2, "the format flag and the number of layers")
    _, damping, thermal = numbers.whole(3, "the Timoshenko, damping and thermal flags")
    _refuse(numbers, damping=damping, thermal=thermal)
    curved, oblique, trapeze, _ = numbers.whole(4, "the curve, oblique, trapeze and Vlasov flags")
    _refuse(numbers, oblique=oblique, trapeze=trapeze)
    curvature = np.array(numbers.take(3, "the three curvatures") if curved else [0.0] * 3) / scale
    node_count, cell_count, material_count = numbers.whole(
        3, "the numbers of nodes, cells and materials"
    )

    points = _by_id(numbers, node_count, 2, "node")
    nodes = _by_id(numbers, cell_count, 9, "cell")
    least = np.repeat([1, 0], [3, 6])  # three corners are needed, and 0 leaves another node out
    wrong = (nodes % 1 != 0) | (nodes < least) | (nodes > node_count)
    if wrong.any():
        raise InputError(f"cell {wrong.any(axis=1).argmax() + 1} has a node that does not exist")
    nodes = nodes.astype(int) - 1
    # `layers` are rows (material, ply angle), and `angles` give the plane of the plies in a cell.
    if new_format == 1:
        layer, angles = np.hsplit(_by_id(numbers, cell_count, 2, "the layer of cell"), 2)
        layers = _by_id(numbers, layer_count, 2, "layer")
        if not np.isin(layer, np.arange(1, layer_count + 1)).all():
            raise InputError(f"a cell is in a layer beyond the {layer_count} that the file has")
        labels = layer[:, 0].astype(int) - 1
        names = [f"layer {n + 1}" for n in range(layer_count)]
    else:
        table = _by_id(numbers, cell_count, 11, "the material of cell", short=5)
        layers, labels = np.unique(table[:, :2], axis=0, return_inverse=True)
        angles = np.where(table[:, 3:4] == _SAME_ANGLE, table[:, 2:3], table[:, 2:])
        names = [f"material {material:g}" for material, _ in layers]

    materials = dict(_materials(numbers, material_count))
    for material in set(layers[:, 0]) - materials.keys():
        raise InputError(f"material {material:g} is used but not defined")
    plies = [
        Ply(materials[material], angle, name=f"{name} at {angle:g}°")
        for (material, angle), name in zip(layers.tolist(), names, strict=True)
    ]
    cells = Cells.checked(scale * points, [CellBlock(nodes, labels.ravel())], plies)
    directions = np.exp(1j * np.radians(angles))
    planes = completed(np.broadcast_to(directions, nodes.shape), cells.given)
    curve = Curve(curvature, np.zeros(2)) if curvature.any() else STRAIGHT
    solid = Meshed(cells=replace(cells, planes=planes), rtol=None)
    return Section(Composite(solid=solid, cells="given", curve=curve))


def write_vabs(section: Section, path: FilePath) -> Path:
    """Write a section's matrices and centres under the titles of a VABS `.K` file.

    Parameters
    ----------
    section
        Its matrices are written about the origin of its drawing, in the units that they have. The
        mass is left out if it has no density.
    path
        The file, which is replaced if it exists.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the section lacks a shear area, or the file cannot be written.
    """
    constants, law = section.constants, section.law
    if "timoshenko_stiffness" not in constants:
        raise InputError("a shear area was left out, so the stiffness is infinite")
    classical = "(1-extension; 2-twist; 3,4-bending)"
    timoshenko = "(1-extension; 2,3-shear, 4-twist; 5,6-bending)"
    blocks: dict[str, Array] = {}
    if law.mass is not None and "mass_centre" in constants:
        centre = constants["mass_centre"]
        blocks["The 6X6 Mass Matrix"] = constants["timoshenko_mass"]
        blocks["The Mass Center of the Cross Section"] = centre
        about_centre = mass_from(law.mass, law.centroid - centre)
        blocks["The 6X6 Mass Matrix at the Mass Center"] = about_centre[:6, :6]
    blocks |= {
        f"Classical Stiffness Matrix {classical}": constants["classical_stiffness"],
        f"Classical Compliance Matrix {classical}": np.linalg.inv(constants["classical_stiffness"]),
        "The Tension Center of the Cross Section": constants["centroid"],
        f"Timoshenko Stiffness Matrix {timoshenko}": constants["timoshenko_stiffness"],
        f"Timoshenko Compliance Matrix {timoshenko}": constants["timoshenko_compliance"],
        "The Shear Center of the Cross Section in the User Coordinate System": constants[
            "shear_centre"
        ],
    }
    lines = []
    for title, values in blocks.items():
        rows = ["".join(f"{value:20.10E}" for value in row) for row in np.atleast_2d(values)]
        lines += ["", f" {title}", " " + "=" * 56, "", *rows]
    return write_atomically(Path(path), lambda draft: draft.write_text("\n".join([*lines, ""])))


def _refuse(numbers: Numbers, **flags: int) -> None:
    for name, flag in flags.items():
        if flag:
            raise numbers.fault(f"the {name} option of VABS is not supported; set its flag to 0")


def _by_id(numbers: Numbers, count: int, width: int, what: str, short: int | None = None) -> Array:
    """(count, width) the values of rows that start with an id from 1 to `count`, in any order.

    A row may end after `short` numbers, its id included, if the last of them is `_SAME_ANGLE`.
    """
    if count < 1:
        raise numbers.fault(f"the file must have at least one {what}")
    rows: dict[float, list[float]] = {}
    for _ in range(count):
        number, *values = numbers.take(
            short or width + 1, f"{what} {len(rows) + 1} of {count}", width + 1
        )
        if len(values) < width and values[3] != _SAME_ANGLE:
            values += numbers.take(width - len(values), f"the angles of cell {number:g}")
        if number % 1 or not 1 <= number <= count or number in rows:
            raise numbers.fault(f"{what} {number:g} is repeated, or not among 1 to {count}")
        rows[number] = values + [0.0] * (width - len(values))
    return np.array([rows[number] for number in sorted(rows)])


def _materials(
    numbers: Numbers, count: int
) -> Iterator[tuple[int, Material | Orthotropic | Anisotropic]]:
    """Each material with its number in the file."""
    material: Material | Orthotropic | Anisotropic
    for _ in range(count):
        number, kind = numbers.whole(2, "a material's number and kind")
        if kind not in (0, 1, 2):
            raise numbers.fault(f"the kind of material {number} must be 0, 1 or 2, not {kind}")
        with located(f"material {number}"):
            constants = numbers.take(_CONSTANT_COUNTS[kind], "its constants")
            (rho,) = numbers.take(1, "its density")
            if kind == 0:
                material = Material(E=constants[0], nu=constants[1], rho=rho)
            elif kind == 1:
                E1, E2, E3, G12, G13, G23, nu12, nu13, nu23 = constants
                material = Orthotropic(E1, E2, E3, G12, G13, G23, nu12, nu13, nu23, rho=rho)
            else:
                upper = np.zeros((6, 6))
                upper[np.triu_indices(6)] = constants
                material = Anisotropic((upper + np.triu(upper, 1).T).tolist(), rho)
        yield number, material
