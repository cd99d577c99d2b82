"""The `example` command, which gives a model to start from."""

import argparse
import os
from functools import partial
from importlib.resources import files
from pathlib import Path

from ..errors import InputError
from ..io.files import write_atomically
from ..words import unknown
from .terminal import say


def add_command(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add `example` to the parser's commands."""
    example = commands.add_parser("example", help="write a model file to start from")
    example.add_argument("name", metavar="NAME", nargs="?", help="leave it out for a list")
    example.add_argument(
        "--out", metavar="DIR", type=Path, default=Path(), help="default: the current folder"
    )
    example.set_defaults(command=_example)


def starters() -> dict[str, str]:
    """The text of each starter, by name. Its first line is a comment that says what it is."""
    found = (files(__package__) / "starters").iterdir()
    return {
        file.name.removesuffix(".toml"): file.read_text("utf-8")
        for file in sorted(found, key=lambda file: file.name)
        if file.name.endswith(".toml")
    }


def _example(options: argparse.Namespace) -> None:
    texts = starters()
    if options.name is None:
        for name, text in texts.items():
            print(f"{name:16}{text.splitlines()[0].removeprefix('# ')}")
        return
    if options.name not in texts:
        raise unknown("example", options.name, texts)
    beside = (files(__package__) / "starters").iterdir()
    own = [file for file in beside if file.name.partition(".")[0] == options.name]
    for path in (options.out / file.name for file in own):
        if os.path.lexists(path):
            raise InputError(f"{path} exists already; move it, or give --out DIR")
    for file in own:
        write_atomically(options.out / file.name, partial(Path.write_bytes, data=file.read_bytes()))
    path = options.out / f"{options.name}.toml"
    say("note", f"wrote {path}; give it to skfem-beams run, with --out DIR for a report")
