"""Arguments and exit statuses, and the `run`, `check` and `section` commands."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from .. import __version__
from ..analysis import Results, check, run
from ..analysis.runner import section_dict
from ..doubts import Doubt
from ..errors import AnalysisError, BeamError, InputError, located
from ..io.folders import OutputFolder
from ..io.formats.airfoil import holds_airfoil
from ..io.formats.vabs import SUFFIXES as VABS
from ..io.formats.vabs import write_vabs
from ..io.results import to_json, write_json_of, write_results
from ..materials import Material
from ..sections import Section
from ..sections.anisotropic.model import Composite
from ..sections.section import METHODS
from . import blades, catalogue, examples, studies
from .inputs import read_model
from .terminal import (
    can_draw,
    check_output,
    closable_streams,
    output_folder,
    progress_shown,
    say,
    warn,
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `skfem-beams` command.

    Parameters
    ----------
    arguments
        The words after the command's name, such as `["run", "beam.toml"]`. By default, those of
        the command line.

    Returns
    -------
    int
        The exit status: 0 on success, 2 for bad input, 1 for an analysis that cannot succeed, and
        130 after an interrupt.

    Raises
    ------
    SystemExit
        After `--help` or `--version`, and for arguments that cannot be parsed.
    """
    with closable_streams():
        return _status(_parser().parse_args(arguments))


def _status(options: argparse.Namespace) -> int:
    """Run the chosen command, and turn what it raises into a message and an exit status."""
    try:
        _check_folder(options.out)
        options.command(options)
        check_output()
    except BeamError as error:
        say("error", *str(error).splitlines())
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        say("error", "out of memory; use a larger rtol, fewer divisions or fewer modes")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "skfem-beams",
        description="Deflections, stresses, frequencies and buckling loads of beams and frames.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    # Each sets `command`, the function that is called with the parsed options.
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    model = commands.add_parser("run", help="run the analyses of a model file")
    model.add_argument("file", metavar="MODEL", type=Path, help="a TOML, JSON or YAML model file")
    model.set_defaults(command=_run)

    checker = commands.add_parser("check", help="look for slips in a model file, and sum its loads")
    checker.add_argument("file", metavar="MODEL", type=Path, help="a TOML, JSON or YAML model file")
    checker.add_argument("--json", action="store_true", help="print JSON in place of tables")
    checker.set_defaults(command=_check, out=None)

    section = commands.add_parser("section", help="give the constants of a drawing or a mesh")
    section.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        help="a DXF drawing, a mesh (.msh, .vtu, .inp), a VABS input or an airfoil",
    )
    section.add_argument(
        "--material",
        action="append",
        metavar="[LAYER=]E,nu[,rho]",
        help="of one layer or group, or of all others; may be repeated (default: 1,0)",
    )
    section.add_argument("--scale", type=float, default=1.0, help="factor on the coordinates")
    section.add_argument("--rtol", type=float, help="refine until the constants are this accurate")
    section.add_argument("--mesh-size", type=float, help="mesh a drawing with cells of this length")
    section.add_argument("--method", choices=METHODS, help="default: anisotropic for VABS input")
    section.set_defaults(command=_section)

    for command in (model, checker, section):
        command.add_argument("--strict", action="store_true", help="exit with 1 on any warning")
    for command in (model, section, *studies.add_commands(commands)):
        command.add_argument("--json", action="store_true", help="print JSON in place of tables")
        command.add_argument(
            "--out", metavar="DIR", type=Path, help="write files and pictures there"
        )
    blades.add_command(commands)
    examples.add_command(commands)
    catalogue.add_command(commands)
    schema = commands.add_parser("schema", help="print the model file's JSON Schema, for editors")
    schema.set_defaults(command=_schema, out=None)
    return parser


def _run(options: argparse.Namespace) -> None:
    with progress_shown():
        model = read_model(options, "run")
    with output_folder(options.out, "run", model.files) as folder:
        try:
            with progress_shown(), located(options.file):
                results = run(model)
        except (Exception, KeyboardInterrupt) as error:  # what is done is still worth having
            if (done := getattr(error, "results", None)) is not None and done.analyses:
                # A program takes JSON on standard output to mean that its input was sound.
                shown = not (options.json and isinstance(error, InputError))
                _deliver(done, options, folder, shown=shown)
            raise
        _deliver(results, options, folder)
    _check_strictly(results.doubts, options)


def _deliver(
    results: Results,
    options: argparse.Namespace,
    folder: OutputFolder | None,
    *,
    shown: bool = True,
) -> None:
    """Print the results if they are to be `shown`, and save them even if printing fails."""
    try:
        if shown:
            _show_results(results, options)
    finally:
        if folder:
            _write_results(results, folder)


def _show_results(results: Results, options: argparse.Namespace) -> None:
    if options.json:
        write_json_of(results, sys.stdout)
    else:
        from .tables import print_results

        print_results(results)


def _write_results(results: Results, folder: OutputFolder) -> None:
    from ..report.figures import draw_pictures, missing, save_pictures
    from ..report.page import report_page
    from ..report.spreadsheets import save_tables

    with progress_shown():
        write_results(results, folder)
        save_tables(results, folder)
        save_pictures(pictures := draw_pictures(results), folder)
        report = folder.write_text("report.html", report_page(results, pictures))
    wrote = f"wrote {len(folder.written)} files to {folder.path}; open {report}"
    say("note", *missing(pictures), wrote)


def _check(options: argparse.Namespace) -> None:
    with progress_shown():
        found = check(options.file)
    if options.json:
        print(to_json(found.to_dict()))
    else:
        from .tables import print_check

        print_check(found)
        warn(found.doubts)
    _check_strictly(found.doubts, options)


def _check_strictly(doubts: Sequence[Doubt], options: argparse.Namespace) -> None:
    if options.strict and doubts:
        codes = ", ".join(doubt.code for doubt in doubts)
        raise AnalysisError(f"--strict allows no warning, but these remain: {codes}")


def _schema(_: argparse.Namespace) -> None:
    from ..schema.json_schema import json_schema

    print(to_json(json_schema()))


def _section(options: argparse.Namespace) -> None:
    with output_folder(options.out, "section", [options.file]) as folder:
        section, text = _solved_section(options)
        try:
            _show_section(section, text, options)
        finally:
            if folder:
                _write_section(section, text, folder)
    _check_strictly(section.doubts, options)


def _solved_section(options: argparse.Namespace) -> tuple[Section, str]:
    """With its JSON text."""
    materials = dict(map(_material, options.material or ["1,0"]))
    meshing = {"scale": options.scale, "rtol": options.rtol, "mesh_size": options.mesh_size}
    section = Section.from_file(options.file, materials, **meshing)
    with located(options.file):
        section = section.solved_by(options.method) if options.method else section
        notes, doubts = section.warnings, [doubt._asdict() for doubt in section.doubts]
        return section, to_json(section_dict(section) | {"warnings": notes, "doubts": doubts})


def _show_section(section: Section, text: str, options: argparse.Namespace) -> None:
    if options.json:
        print(text)
    else:
        from .tables import print_section

        print_section(options.file.name, section)
        warn(section.doubts)
        has_materials = options.file.suffix.lower() in VABS and not holds_airfoil(options.file)
        if not (options.material or has_materials):
            say("note", "one material with E = 1 and nu = 0 is assumed; --material gives others")


def _write_section(section: Section, text: str, folder: OutputFolder) -> None:
    folder.write_text("section.json", text + "\n")
    folder.write("section.K", partial(write_vabs, section))
    folder.write("section.vtu", section.to_meshio().write)
    shows = ["mesh", "warping"]
    if isinstance(section.source, Composite):
        shows.append("plies")
    for show in shows if can_draw() else ():
        folder.write(f"section-{show}.png", section.plot(show).savefig)


def _material(text: str) -> tuple[str, Material]:
    """The layer and the material of one --material, such as "steel=210e9,0.3"."""
    layer, _, values = text.rpartition("=")
    with located(f"--material {text}"):
        try:
            numbers = [float(value) for value in values.split(",")]
        except ValueError:
            numbers = []
        if len(numbers) not in (2, 3):
            raise InputError("give E,nu or E,nu,rho, such as steel=210e9,0.3,7850")
        return layer or "*", Material(**dict(zip(("E", "nu", "rho"), numbers, strict=False)))


def _check_folder(folder: Path | None) -> None:
    if folder is not None and folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder}: this is a file; name a folder")
