"""Numbers in free format, as the Fortran programs VABS and BeamDyn read them."""

import math
import re
from pathlib import Path

from ...errors import InputError
from ..files import decoded, read_bytes

# Numbers parted by spaces, of which one has a comma inside it.
_DECIMAL_COMMA = re.compile(
    r"\s*(?:(?:[-+\deEdD]+\s+)+[-+]?\d+,\d|[-+]?\d+,\d[-+\deEdD]*\s+[-+\d])"
)


class Numbers:
    """The numbers of a file. Each read starts on a new line, and ignores what is left of it."""

    def __init__(self, path: Path) -> None:
        self.lines = decoded(read_bytes(path)).split("\n")
        self._next = 0

    def take(self, count: int, what: str, most: int | None = None) -> list[float]:
        """`count` numbers, and up to `most` if the last line goes on. An error names `what`."""
        found: list[float] = []
        while len(found) < count:
            if self._next >= len(self.lines):
                raise InputError(f"the file ends at line {self._next}, before {what}")
            line = self.lines[self._next].partition("!")[0]
            self._next += 1
            if "." not in line and _DECIMAL_COMMA.match(line):
                raise self.fault("commas part numbers here; write decimals with a point")
            room = (most or count) - len(found)
            for word in line.replace(",", " ").split()[:room]:
                if (number := _number(word)) is None:
                    raise self.fault(f"expected {what}, but found {word[:30]!r}")
                found.append(number)
        return found

    def whole(self, count: int, what: str) -> list[int]:
        """Like `take`, for integers."""
        found = self.take(count, what)
        if any(number % 1 for number in found):
            raise self.fault(f"{what} must be whole numbers")
        return list(map(int, found))

    def skip(self, lines: int) -> None:
        """Pass so many lines, whatever they hold."""
        self._next += lines

    def skip_words(self) -> str:
        """Pass the lines that do not start with a number, and return them."""
        start = self._next
        while self._next < len(self.lines) and not _starts_with_number(self.lines[self._next]):
            self._next += 1
        return "\n".join(self.lines[start : self._next])

    @property
    def has_more(self) -> bool:
        """Whether a later line starts with a number."""
        return any(map(_starts_with_number, self.lines[self._next :]))

    def fault(self, cause: str) -> InputError:
        """An error that names the line last read."""
        return InputError(f"line {self._next}: {cause}")


def _starts_with_number(line: str) -> bool:
    words = line.split()
    return bool(words) and _number(words[0]) is not None


def _number(word: str) -> float | None:
    try:
        number = float(word.lower().replace("d", "e").rstrip(","))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
