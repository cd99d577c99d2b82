"""Set up .venv with everything that the project needs, then run the demonstration or the checks."""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
JOBS = {
    "demo": ("all", ["skfem-beams run examples/floor_beam.toml --out results"]),
    "test": (
        "test",
        ["ruff check", "ruff format --check", "mypy", "lint-imports", "pytest -q -n auto"],
    ),
}


def call(program, *arguments):
    if status := subprocess.call([PROGRAMS / program, *arguments], cwd=ROOT):
        sys.exit(status)


def main():
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("skfem-beams needs Python 3.11 or later")
    if len(sys.argv) != 2 or sys.argv[1] not in JOBS:
        sys.exit("usage: python scripts/dev.py demo|test")
    extra, commands = JOBS[sys.argv[1]]
    if not list(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    print(f"installing into {ENVIRONMENT}", flush=True)
    call("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".[{extra}]")
    for command in commands:
        call(*command.split())


if __name__ == "__main__":
    main()
