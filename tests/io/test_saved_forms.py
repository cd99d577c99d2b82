"""Files as editors and spreadsheets save them give what the plain file gives."""

import csv
import io
import re
import unicodedata

import ezdxf
import numpy as np
import pytest
from building import close

import skfem_beams as sb
from skfem_beams.io import frame_from_mesh, read_beamdyn, read_history
from skfem_beams.studies.table import Table

# A 2 × 1 rectangle of two triangles, with E = 3 in the part called NAME and 1 elsewhere.
GMSH = (
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 2 "NAME"\n$EndPhysicalNames\n'
    "$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 2 1 0\n4 0 1 0\n$EndNodes\n"
    "$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 2 2 1 3 4\n$EndElements\n"
)
ABAQUS = (
    "*Heading\nNAME\n*Node\n1, 0, 0\n2, 2, 0\n3, 2, 1\n4, 0, 1\n"
    "*Element, type=CPS3\n1, 1, 2, 3\n2, 1, 3, 4\n*Elset, elset=NAME\n2\n"
)
DXF = "0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n".format(
    "".join(
        f"0\nLINE\n8\n{layer}\n10\n{a[0]}\n20\n{a[1]}\n11\n{b[0]}\n21\n{b[1]}\n"
        for layer, corner in (("other", (2, 0)), ("NAME", (0, 1)))
        for a, b in (((0, 0), corner), (corner, (2, 1)), ((2, 1), (0, 0)))
    )
)
# The same rectangle in one material.
VTK = (
    "# vtk DataFile Version 4.2\nNAME\nASCII\nDATASET UNSTRUCTURED_GRID\n"
    "POINTS 4 double\n0 0 0 2 0 0 2 1 0 0 1 0\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n9\n"
)
VTU = (
    '<?xml version="1.0"?>\n<!-- NAME -->\n<VTKFile type="UnstructuredGrid" version="0.1">\n'
    '<UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="1">\n<Points>'
    '<DataArray type="Float64" NumberOfComponents="3">0 0 0 2 0 0 2 1 0 0 1 0</DataArray></Points>'
    '<Cells><DataArray type="Int64" Name="connectivity">0 1 2 3</DataArray>\n'
    '<DataArray type="Int64" Name="offsets">4</DataArray>\n'
    '<DataArray type="Int64" Name="types">9</DataArray></Cells>\n'
    "</Piece></UnstructuredGrid></VTKFile>\n"
)
VABS = (
    "1 1 ! NAME\n1 0 0\n0 0 0 0\n4 1 1\n1 0 0\n2 2 0\n3 2 1\n4 0 1\n"
    "1 1 2 3 4 0 0 0 0 0\n1 1 0\n1 1 0\n1 0\n2.5e0 0.25\n1\n"
)
MATRICES = "".join(" ".join(map(str, row)) + "\n" for row in [*7 * np.eye(6), *np.eye(6)])
BEAMDYN = (
    "--- BeamDyn\nNAME\n--- Blade\n2 station_total\n0 damp_type\n--- Damping\n0 0 0 0 0 0\n"
    f"--- Modal Damping\n1 n_modes\n0.01 zeta\n--- Properties\n0.0\n{MATRICES}\n1.0\n{MATRICES}"
)
HISTORY = "Run 3\n\nTime,other,NAME\ns,N,N\n0,9,0\n0.5,9,1.5\n"


def stiffness(path, name):
    materials = {name: sb.Material(E=3, nu=0), "*": sb.Material(E=1, nu=0)}
    return sb.Section.from_file(path, materials).timoshenko_stiffness[0, 0]


FILES = {
    "a.msh": (GMSH, stiffness, 4),
    "a.inp": (ABAQUS, stiffness, 4),
    "a.DXF": (DXF, stiffness, 4),
    "a.vtk": (VTK, stiffness, 2),
    "a.vtu": (VTU, stiffness, 2),
    "a.sg": (VABS, stiffness, 5),
    "blade.dat": (BEAMDYN, lambda path, _: read_beamdyn(path).sections[1].EA, 7),
    "a.csv": (HISTORY, read_history, [[0, 0], [0.5, 1.5]]),
}
FORMS = {
    "byte-order mark": ("Stähl", "utf-8-sig", str),
    "UTF-16": ("鋼", "utf-16", lambda text: text.replace("\n", "\r\n")),
    "UTF-16 unmarked": ("Сталь", "utf-16-be", str),
    "Western": ("Stähl", "cp1252", lambda text: text.replace("\n", "\r")),
    "Cyrillic": ("Сталь", "cp1251", str),
    "Japanese": ("鋼材", "cp932", str),
    "split accents": ("Stähl", "utf-8", lambda text: unicodedata.normalize("NFD", text)),
    "spaces": ("Stähl", "utf-8", lambda text: text.replace("\n", " \n  ")),
    "capitals": ("Stähl", "utf-8", str.upper),
    "small letters": ("Stähl", "utf-8", str.lower),
}
# In XML, and in the first line of a VTK file, the format fixes the case.
PAIRS = [
    (file, form)
    for file in FILES
    for form in FORMS
    if not (file.startswith("a.vt") and form in ("capitals", "small letters"))
]


@pytest.mark.parametrize(("file", "form"), PAIRS)
def test_a_saved_form(tmp_path, file, form):
    (text, read, expected), (name, encoding, change) = FILES[file], FORMS[form]
    (tmp_path / file).write_bytes(change(text.replace("NAME", name)).encode(encoding))
    close(read(tmp_path / file, name), expected, 1e-9)


def test_a_drawing_declares_its_code_page(tmp_path):
    drawing = ezdxf.new("R2000")
    drawing.encoding = "cp1251"
    drawing.modelspace().add_circle((0, 0), 1, dxfattribs={"layer": "Сталь"})
    drawing.saveas(tmp_path / "a.dxf")
    with pytest.raises(sb.InputError, match="layer 'Сталь' is named after no material"):
        sb.Section.from_file(tmp_path / "a.dxf", {"steel": sb.Material(E=1, nu=0)})


def test_a_group_of_lines_in_another_case_and_code_page(tmp_path):
    text = "*Node\n1,0,0\n2,1,0\n3,2,0\n*Element,type=B21\n1,1,2\n2,2,3\n*Elset,elset=ПОЯС\n2\n"
    (tmp_path / "a.inp").write_bytes(text.encode("cp1251"))
    (member,) = frame_from_mesh(tmp_path / "a.inp", "пояс")["members"]
    assert (member["nodes"], member["group"]) == (["2", "3"], "пояс")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nRate;100\nt;F\n;\n0;0\n\n0,5;1\u00a0500,5\n",
        ",Gust,\n,,\n,t,F\n,0,0\n,0.5,1500.5\n",
        "force (N),Time (s)\n0,0\n1500.5,0.5\n",
        't,F\n"0","0"\n"0,5","1500,5"\n',
        " 0 , 0 \n 0.5 , 1500.5 \n",
    ],
)
def test_a_history_from_a_spreadsheet(tmp_path, text):
    (tmp_path / "h.csv").write_bytes(text.encode())
    assert read_history(tmp_path / "h.csv").tolist() == [[0, 0], [0.5, 1500.5]]


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("a.csv", "t,F\n#REF!,0\n1,1\n2,2", "row 2: '#REF!' is not a number"),
        ("a.csv", 't,F\n0,0\n1,"1,200"', "'1,200' may have a thousands separator"),
        ("a.csv", "t;F\n0;0\n1;1.200", "'1.200' may have a thousands separator"),
        ("a.csv", "t,F,F\n0,0,0\n1,1,2", "more than one column is named 'F'"),
        ("a.sg", VABS.replace("3 2 1", "3 2,5 1"), "line 7: .* write decimals with a point"),
        ("a.sg", VABS.replace(".", ","), "line 13: .* write decimals with a point"),
    ],
    ids=range(6),
)
def test_an_ambiguous_form_names_its_cause(tmp_path, file, text, cause):
    (tmp_path / file).write_text(text)
    with pytest.raises(sb.InputError, match=cause):
        FILES[file][1](tmp_path / file, "F")


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "a;=A1", "a\r=A1"])
def test_a_name_is_never_written_as_a_formula(name):
    text = Table([{name: name, "list": [name], "number": -1.5}]).to_csv()
    for delimiter in ",;\t":
        rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        cells = [cell for row in rows for cell in row]
        assert [cell for cell in cells if re.match(r"\s*[=+@-]", cell)] in ([], ["-1.5"])
    assert text.endswith(",-1.5\n")
