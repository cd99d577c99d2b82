"""A folder of output, in which all that we wrote is of one run, and the rest is left alone."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ..progress import progress
from .files import checksum, is_among, refuse_inputs, write_atomically, writing

# How to know a folder that we filled, but whose list is gone or was never kept.
_MAIN_FILES = {
    "run": ("results.json", rb'\{"format": \d+, .*"warnings": \['),
    "section": ("section.json", rb'\{.*"EA": '),
    "blade": ("", b"(?!)"),  # it has always kept a list
    "compare": ("comparison.json", rb'\[\{"analysis": '),
    "sweep": ("sweep.journal", rb'\{"sweep": '),
}


class OutputFolder:
    """Opening it removes what the same command wrote there before, unless that is an input.

    A hidden file lists each file as it is written, with its checksum. One that is not listed, or
    has been changed since, is the user's.
    """

    def __init__(self, path: Path, command: str, inputs: Iterable[Path]) -> None:
        self.path = path
        self.written: list[Path] = []
        self._inputs = list(inputs)
        self._list = path / f".skfem-beams-{command}"
        self._removed: set[Path] = set()
        self._notes: dict[Path, str] = {}
        self._unlisted = not os.path.lexists(self._list) and self._has_main_file(command)
        if self._list.is_file():
            with writing(self._list):
                self._remove_listed()

    def write(self, name: str, write: Callable[[Path], object]) -> Path:
        """Let `write` fill the file. One of the user's that has its name is kept as a backup."""
        progress.info("writing %s", name)
        path = refuse_inputs(self.path / name, self._inputs)
        # Programs look for results under their usual names, so the other file must give way.
        if path.is_file() and not self._unlisted and path not in self.written:
            backups = (path.with_name(f"{path.name}.bak{n or ''}") for n in count())
            backup = next(candidate for candidate in backups if not os.path.lexists(candidate))
            with writing(path):
                path.rename(backup)
            self._notes[path] = f"{path} was not as a run left it, and is kept as {backup.name}"
        self.written.append(write_atomically(path, write))
        with writing(self._list), self._list.open("a", encoding="utf-8") as listing:
            print(checksum(path), path.relative_to(self.path).as_posix(), file=listing)
        return path

    def write_text(self, name: str, text: str) -> Path:
        """Like `write`, for a text, which is saved as UTF-8."""
        return self.write(name, lambda draft: draft.write_bytes(text.encode()))

    def notes(self) -> list[str]:
        """What became of the files that were there."""
        notes = list(self._notes.values())
        if gone := self._removed - set(self.written):
            notes.append(f"removed {len(gone)} files of an earlier run from {self.path}")
        if self._unlisted and (left := self._older_files()):
            notes.append(f"not from this run, and left in {self.path}: {', '.join(left)}")
        return notes

    def _has_main_file(self, command: str) -> bool:
        name, start = _MAIN_FILES[command]
        with suppress(OSError):
            if (self.path / name).is_file():
                with (self.path / name).open("rb") as file:
                    return bool(re.match(start, file.read(4096)))
        return False

    def _older_files(self) -> list[str]:
        suffixes = (".json", ".csv", ".html", ".png", ".vtu", ".pvd", ".K")
        others = sorted(set(self.path.iterdir()) - set(self.written))
        return [path.name for path in others if path.suffix in suffixes]

    def _remove_listed(self) -> None:
        """Remove the files of the last run, and keep on the list only those that must stay."""
        kept = []
        for line in self._list.read_text("utf-8", "replace").splitlines():
            recorded, _, name = line.partition(" ")
            path = self.path / name
            if (current := checksum(path)) is None or not self._holds(path):
                continue
            if current != recorded or is_among(path, self._inputs):
                why = "it has been changed" if current != recorded else "it is an input"
                self._notes[path] = f"{path} is of an earlier run, but is kept, since {why}"
                kept.append(f"{line}\n")
                continue
            path.unlink()
            self._removed.add(path)
            if path.parent != self.path:
                with suppress(OSError):  # not empty yet
                    path.parent.rmdir()
        write_atomically(self._list, lambda draft: draft.write_text("".join(kept), "utf-8"))

    def _holds(self, path: Path) -> bool:
        """Whether a listed path really lies in the folder, since the list can be edited."""
        return not path.is_symlink() and path.resolve().is_relative_to(self.path.resolve())
