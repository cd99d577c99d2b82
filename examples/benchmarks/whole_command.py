"""Whole processes, as a user waits for them. Name some of the parts below, or none for all."""

import json
import sys
import tempfile
from pathlib import Path

from buildings import drawn_tables, tables
from timing import beside, whole

FOLDER = tempfile.TemporaryDirectory()
STATIC, MODAL = {"type": "static"}, {"type": "modal", "modes": 10}


def command(model, analyses, **keys):
    path = Path(FOLDER.name, "model.json")
    path.write_text(json.dumps(model | {"analyses": analyses}))
    return whole("-m", "skfem_beams", "run", path, "--json", **keys)


def script(code, **keys):
    return whole("-c", f"import skfem_beams as sb; from buildings import *; {code}", **keys)


def opensees(*arguments):
    return whole("-c", f"from buildings import *; solved_by_opensees{arguments}")


def building():
    """101,520 unknowns."""
    own = command(tables(9, 18), [STATIC, MODAL], repeats=2)
    beside("static and ten modes", own, opensees(["static", "modal"], 9, 18), "OpenSeesPy")


def drawn():
    """520 members with drawn sections, refined to the default tolerance."""
    modes = script("sb.modal(sb.Model(**drawn_tables()), modes=10)", repeats=3)
    for title, code in (
        ("one buckling factor", "sb.buckling(sb.Model(**drawn_tables()))"),
        ("second order", "sb.static(sb.Model(**drawn_tables()), second_order=True)"),
    ):
        beside(f"{title}, from Python", script(code, repeats=3), modes, "ten modes")
    modes = command(drawn_tables(), [MODAL], repeats=2)
    for title, keys in (
        ("buckling, both ways", {"type": "buckling"}),
        ("second order", STATIC | {"second_order": True}),
    ):
        beside(
            f"{title}, as a command", command(drawn_tables(), [keys], repeats=2), modes, "ten modes"
        )


def large():
    """A million unknowns."""
    peer = opensees(["static"], 20, 40)
    beside(
        "static, from Python", script("sb.static(sb.Model(**tables(20, 40)))"), peer, "OpenSeesPy"
    )
    beside("static, as a command", command(tables(20, 40), [STATIC]), peer, "OpenSeesPy")


def large_modes():
    """The same; no peer finishes in a useful time."""
    for title, call in (("ten modes", "sb.modal({}, modes=10)"), ("buckling", "sb.buckling({})")):
        found = script(call.format("sb.Model(**tables(20, 40))"))
        print(f"{title}: {found['seconds']:.0f} s in {found['megabytes']:.0f} MB")


def report():
    """The portal starter with all its files."""
    whole("-m", "skfem_beams", "example", "portal-frame", "--out", FOLDER.name)
    run = "-m", "skfem_beams", "run", Path(FOLDER.name, "portal-frame.toml")
    out = Path(FOLDER.name, "results")
    beside("--out", whole(*run, "--out", out), whole(*run), "without it")
    print(f"it writes {sum(path.stat().st_size for path in out.rglob('*')) / 1e6:.1f} MB")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["building", "drawn", "large", "large_modes", "report"]:
        print(f"{name}: {globals()[name].__doc__}")
        globals()[name]()
