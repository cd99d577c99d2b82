"""Install what a job needs, then run it: python scripts/dev.py JOB."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LINTERS = ("ruff check", "ruff format --check", "mypy", "lint-imports")
SITE = "mkdocs build --strict"
TESTS = "pytest -q -n auto"
_SAMPLE = """
    skfem_beams plugins tests/elements tests/io tests/model tests/schema tests/view
    tests/analysis/test_static.py tests/analysis/test_eigenvalues.py
    tests/analysis/test_hidden_errors.py tests/analysis/test_nonlinear.py
    tests/plugins/test_interface.py tests/sections/test_stresses.py
    tests/studies/test_comparison.py tests/validation/test_stability.py
"""
QUICK = TESTS + _SAMPLE


class Environment:
    """A virtual environment, made if it is not there. Its programs run in `working`."""

    def __init__(self, folder: Path, working: Path = ROOT) -> None:
        self.folder, self.working = folder, working
        self.programs = folder / ("Scripts" if os.name == "nt" else "bin")
        if not list(self.programs.glob("pip*")):
            venv.create(folder, with_pip=True)

    def call(self, program: str, *arguments: str | Path) -> None:
        # Each module is compiled once, when it is first imported.
        variables = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        command = [self.programs / program, *arguments]
        if status := subprocess.call(command, cwd=self.working, env=variables):
            sys.exit(status)

    def install(self, *requirements: str) -> None:
        print(f"installing {' '.join(requirements)} into {self.folder}", flush=True)
        options = ("-q", "--disable-pip-version-check", "--no-compile")
        self.call("python", "-m", "pip", "install", *options, *requirements)


def develop(extras: str, *commands: str) -> Environment:
    environment = Environment(ROOT / ".venv")
    environment.install("-e", f".[{extras}]")
    for command in commands:
        environment.call(*command.split())
    return environment


def demo() -> None:
    """Run the portal frame, and write its results and its report to results/."""
    develop("all", "skfem-beams run skfem_beams/cli/starters/portal-frame.toml --out results")


def test() -> None:
    """Run the linters, build the manual, and run the tests."""
    environment = develop("docs,lint,test")
    with ThreadPoolExecutor(2) as pool:  # each of these uses one core
        list(pool.map(lambda command: environment.call(*command.split()), [SITE, *LINTERS]))
    environment.call(*TESTS.split())


def quick() -> None:
    """Run a sample of the tests of every package, which takes about a minute."""
    develop("test", QUICK)


def docs() -> None:
    """Make the pictures and the output that the manual shows again, and build it in site/."""
    develop("docs", "python scripts/manual_runs.py", SITE)


def schema() -> None:
    """Write the JSON Schema, docs/keys.md and schema/keys.py again, after a key has changed."""
    develop("lint", "python scripts/schema_outputs.py")


def bench() -> None:
    """Run every benchmark beside its peer, which takes about half an hour."""
    scripts = (ROOT / "examples/benchmarks").glob("*.py")
    manual = (ROOT / "docs/benchmarks.md").read_text("utf-8")
    listed = sorted(path.name for path in scripts if f"benchmarks/{path.name})" in manual)
    environment = Environment(ROOT / ".venv-bench", ROOT / "examples/benchmarks")
    environment.install("-e", f"{ROOT}[all,bench]", "numba", "pypardiso")
    for name in listed:
        print(f"\n{name}", flush=True)
        environment.call("python", name)


def package() -> None:
    """Build dist/. Install the wheel, the source and the last commit afresh, and use each."""
    with tempfile.TemporaryDirectory() as name:
        # pip caches a built source by its path, so each run installs from a new folder.
        outside, built = Path(name), Path(name, "dist")
        builder = Environment(outside / "builder", outside)
        builder.install("build")
        builder.call("python", "-m", "build", "--quiet", "--outdir", built, ROOT)
        shutil.copytree(built, ROOT / "dist", dirs_exist_ok=True)
        sources = [path.as_uri() for path in sorted(built.iterdir())]
        # Older versions of pip refuse a git URL that names no host.
        sources.append(ROOT.as_uri().replace("file:///", "git+file://localhost/"))
        for number, source in enumerate(sources):
            user = Environment(outside / f"user{number}", outside)
            for extra in ("", "[all]"):
                user.install(f"skfem-beams{extra} @ {source}")
                user.call("python", "-I", ROOT / "scripts/check_install.py", extra)


def lowest() -> None:
    """Run the tests with the lowest declared version of each dependency that users install."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    bounds = [*project["dependencies"], *extras["all"], *extras["dask"]]
    with tempfile.TemporaryDirectory() as name:
        environment = Environment(Path(name))
        environment.install("-e", ".[test]", *(bound.replace(">=", "==") for bound in bounds))
        environment.call(*TESTS.split())


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("skfem-beams needs Python 3.11 or later")
    jobs = {job.__name__: job for job in (demo, test, quick, docs, schema, bench, package, lowest)}
    if len(sys.argv) != 2 or sys.argv[1] not in jobs:
        lines = (f"  {name:9}{job.__doc__}" for name, job in jobs.items())
        sys.exit("\n".join(["usage: python scripts/dev.py JOB", *lines]))
    jobs[sys.argv[1]]()


if __name__ == "__main__":
    main()
