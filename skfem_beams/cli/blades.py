"""The `blade` command, which turns a windIO file into BeamDyn's two."""

import argparse
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..io.blades import read_blade, trimmed_masses
from ..io.formats.beamdyn import blade_text
from ..io.formats.beamdyn_primary import primary_text
from .terminal import output_folder, progress_shown, say, warn


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add `blade` to the parser's commands."""
    blade = commands.add_parser("blade", help="write BeamDyn's files of a windIO blade")
    blade.add_argument(
        "file", metavar="FILE", type=Path, help="a windIO file, or a BeamDyn primary file"
    )
    blade.add_argument("--out", metavar="DIR", type=Path, required=True, help="write them there")
    blade.add_argument(
        "--openfast", type=int, choices=(3, 4, 5), default=5, help="its version (default: 5)"
    )
    blade.add_argument("--stations", type=int, default=32, help="the most to draw (default: 32)")
    blade.add_argument(
        "--matrices",
        action=argparse.BooleanOptionalAction,
        help="take the 6×6 matrices of a windIO file, and not its layup",
    )
    blade.set_defaults(command=_blade)


def _blade(options: argparse.Namespace) -> None:
    from ..report.summary import Summary
    from .tables import print_table

    with progress_shown():
        blade = read_blade(options.file, matrices=options.matrices, station_count=options.stations)
    primary, stations = f"{options.file.stem}_BeamDyn.dat", f"{options.file.stem}_BeamDyn_blade.dat"
    if '"' in stations:
        raise InputError("BeamDyn cannot name a file that has a quotation mark; rename it")
    texts = {
        primary: primary_text(
            np.array(blade.key_points), blade.settings, stations, options.openfast
        ),
        stations: blade_text(blade, "+z", options.openfast),
    }
    with output_folder(options.out, "blade", blade.files) as folder:
        assert folder is not None
        for name, text in texts.items():
            folder.write_text(name, text)
    trimmed, mass = trimmed_masses(blade)
    warn(blade.doubts)
    print_table(Summary((), [["stations", len(blade.shares)], ["mass [kg]", mass]]))
    if trimmed:
        print_table(Summary(("trimmed from", "kg"), [[*row] for row in trimmed.items()]))
    say("note", f"wrote {primary} and {stations} to {options.out}, for OpenFAST {options.openfast}")
