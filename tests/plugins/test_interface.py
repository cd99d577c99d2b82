"""A plugin needs only the public names, and is found only through its entry point."""

import ast
import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RUN = """
import skfem_beams as sb
model = sb.Model.from_file(r"{}").replaced(options=dict(theory="vlasov"))
lowest = sb.buckling(model.replaced(options=dict(element="lowest")))
print(lowest.factors[0] / sb.buckling(model).factors[0])
"""


def imports_of(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level:
                yield from ((node.module, alias.name) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((alias.name, None) for alias in node.names)


def test_plugins_use_public_names_only():
    used = [pair for pair in imports_of(ROOT / "plugins") if pair[0].split(".")[0] == "skfem_beams"]
    assert used
    for module, name in used:
        assert module.count(".") <= 1
        assert name in importlib.import_module(module).__all__


def test_the_core_imports_no_plugin():
    assert not [
        module for module, _ in imports_of(ROOT / "skfem_beams") if "skfem_beams_" in module
    ]


def test_the_how_to_makes_a_package_that_works(tmp_path):
    page = (ROOT / "docs/new-element.md").read_text("utf-8")
    (package := tmp_path / "package").mkdir()
    for language, name in (("py", "lowest_element.py"), ("toml", "pyproject.toml")):
        (package / name).write_text(re.search(f"```{language}\n(.*?)```", page, re.S)[1])
    install = [
        "-m",
        "pip",
        "install",
        "-q",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        package,
    ]
    subprocess.run([sys.executable, *install], check=True, capture_output=True)
    code, site = (
        RUN.format(ROOT / "examples/floor_beam.toml"),
        {"PYTHONPATH": str(tmp_path / "site")},
    )
    ratio = subprocess.check_output([sys.executable, "-c", code], env=os.environ | site, text=True)
    assert float(ratio) == pytest.approx(1, 1e-5)
