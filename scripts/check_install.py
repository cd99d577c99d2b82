"""Use an installed skfem-beams as a new user would. The argument is the extra: "[all]" or ""."""

import json
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from math import isclose
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INSTALLED = Path(sysconfig.get_path("purelib"))
COMMAND = Path(sysconfig.get_path("scripts")) / "skfem-beams"


def check_files() -> None:
    """Each package has its py.typed, and every other committed file that is not a module."""
    for package in (ROOT / "skfem_beams", *ROOT.glob("plugins/*/")):
        listing = ["git", "ls-tree", "-r", "--name-only", "HEAD"]
        names = subprocess.check_output(listing, cwd=package, text=True).splitlines()
        for name in {"py.typed", *(name for name in names if not name.endswith(".py"))}:
            if names and not (INSTALLED / package.name / name).exists():
                sys.exit(f"{package.name}/{name} was not installed")


def main_results(element: str, pictures: bool) -> list[float]:
    """A deflection, the frequencies and the buckling factor of the floor beam."""
    text = (ROOT / "examples/floor_beam.toml").read_text("utf-8")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "beam.toml").write_text(f'{text}\n[options]\nelement = "{element}"\n', "utf-8")
        command = [str(COMMAND), "run", "beam.toml", "--json", "--out", "results"]
        static, modal, buckling = json.loads(subprocess.check_output(command, cwd=name))["analyses"]
        for pattern in ["results.json", "*.vtu", *["*.png"] * pictures]:
            if not list((folder / "results").glob(pattern)):
                sys.exit(f"the run with the element {element} wrote no {pattern}")
    return [min(static["members"]["beam"]["uz"]), *modal["frequencies"], *buckling["factors"]]


def main() -> None:
    pictures = sys.argv[1:] == ["[all]"]
    if pictures != bool(find_spec("matplotlib")):
        sys.exit("matplotlib must come with the extra 'all', and only with it")
    check_files()
    default, exact = (main_results(element, pictures) for element in ("thin-walled", "exact"))
    if not all(isclose(*pair, rel_tol=1e-4) for pair in zip(default, exact, strict=True)):
        sys.exit(f"the two elements disagree: {default} and {exact}")
    print(f"both elements run, and give the buckling factor {exact[-1]:.5g}")


if __name__ == "__main__":
    main()
