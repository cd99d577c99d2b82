"""A section's name in any spelling, taken apart into its letters and its sizes."""

import re
import unicodedata
from typing import NamedTuple

_OTHER_LETTERS = {"UKB": "UB", "UKC": "UC", "UNP": "UPN"}
_SIZE = r"(?:\d{1,9}[ -])?\d{1,9}/[1-9]\d?|\d{1,9}(?:\.\d*)?|\.\d+"  # 3-1/2, 5/16, 6.3 or .25
_NAME = re.compile(rf"([A-Z _-]*)((?:{_SIZE})(?: ?X ?(?:{_SIZE}))*)?([A-Z _-]*)", re.ASCII)


class Designation(NamedTuple):
    """What is left of a name without its spelling."""

    letters: str
    sizes: tuple[float, ...]


def designation(name: str) -> Designation:
    """For "HE 200 B" and "heb200" alike, ("HEB", (200,)). Both are empty if it cannot be read."""
    text = re.sub("(?=[¼½¾⅛⅜⅝⅞])", " ", name)  # or 3½ would become 31/2
    text = unicodedata.normalize("NFKC", text).upper().translate(str.maketrans("×*,⁄–", "XX./-"))
    if not (found := _NAME.fullmatch(" ".join(text.split()))):
        return Designation("", ())
    letters = re.sub("[ _-]", "", found[1] + found[3])
    letters = re.sub("^(CF|HF)([SRC]HS)$", r"\2\1", letters).replace("HSHF", "HS")
    sizes = tuple(map(_size, found[2].split("X"))) if found[2] else ()
    # Equal sides may be given once. But HSS4x1/4 stays square, since a round one has no fractions.
    has_equal_sides = letters in ("L", "SHS", "SHSCF") or (letters == "HSS" and "/" in text)
    if has_equal_sides and len(sizes) == 2:
        sizes = (sizes[0], *sizes)
    return Designation(_OTHER_LETTERS.get(letters, letters), sizes)


def _size(text: str) -> float:
    terms = (term.partition("/") for term in text.replace("-", " ").split())
    return sum(float(above) / float(below or 1) for above, _, below in terms)
