"""The keyword that a user means, and what to suggest for one that does not exist."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from .errors import InputError

# Other words for our keywords, each of which can mean only one thing.
_SYNONYMS = {
    "clamped": "fixed fix fully-fixed encastre encastré built-in all",
    "pinned": "pin hinge hinged",
    "fork": "forked",
    "warp": "warping",
    **{f"u{axis}": f"{axis} d{axis} t{axis}" for axis in "xyz"},
    **{f"r{axis}": f"rot{axis} theta{axis} phi{axis}" for axis in "xyz"},
    "i": "h i-beam i-section h-beam h-section wide-flange",
    "tee": "t t-section t-beam",
    "channel": "u u-section",
    "angle": "l l-section",
    "zed": "z zee z-section",
    "rectangle": "rect rectangular flat plate",
    "box": "rhs shs rectangular-tube square-tube hollow-rectangle",
    "circle": "round rod circular",
    "tube": "pipe chs circular-tube round-tube hollow-circle",
    "hat": "top-hat omega",
    "static": "linear statics linear-static static-linear first-order linear-elastic",
    "modal": "modes vibration free-vibration frequencies natural-frequencies eigenfrequency",
    "buckling": "buckle stability linear-buckling eigenbuckling lba",
    "harmonic": "frequency-response steady-state",
    "transient": "time-history",
    "influence": "influence-line",
    "nonlinear": "large-displacement large-deflection geometrically-nonlinear",
    "euler": "bernoulli euler-bernoulli bernoulli-euler",
    "centroid": "center-of-gravity centre-of-gravity cog",
    "shear-centre": "shear-center",
}
# Words that are only pointed from, since the value that goes with them may be another.
_RELATED = {
    "title": "name description",
    "members": "elements beams bars",
    "nodes": "points coordinates start end from to",
    "supports": "restraints constraints boundary-conditions bcs",
    "loads": "forces load-cases",
    "E": "young youngs-modulus modulus elastic-modulus",
    "G": "shear-modulus",
    "nu": "poisson poissons-ratio poisson-ratio v",
    "rho": "density",
    "alpha": "cte thermal-expansion expansion",
    "A": "area",
    "J": "it torsion-constant",
    "Cw": "iw warping-constant",
    "h": "height depth d",
    "b": "width breadth bf w",
    "d": "diameter od",
    "t": "thickness wall",
    "tw": "web-thickness",
    "tf": "flange-thickness",
    "shape": "type",
    "catalogue": "profile designation size",
    "move": "offset shift translate",
    "turn": "rotate rotation angle",
    "section": "profile cross-section",
    "releases": "hinge hinges",
    "hold": "type fix fixed fixity restraint restrain dof dofs",
    "displacement": "settlement",
    "springs": "stiffness k",
    "force": "p f fx fy fz point-load",
    "moment": "m mx my mz torque",
    "line_force": "q w udl line-load distributed distributed-load uniform-load",
    "gravity": "self-weight g",
    "position": "x distance location",
    "case": "name load-case combination",
    "modes": "n count number n-modes num-modes",
    "dt": "time-step step",
}
# Words with no one counterpart: the kind of word, and what to write.
_ADVICE = (
    (
        "hold",
        "roller rollers sliding slider slide guided",
        'it names no direction; list what it holds, such as hold = "uz" for a vertical reaction',
    ),
    (
        "hold",
        "simple simply-supported",
        'write "pinned" or "fork" at one end, and a direction such as "uz" or "fork" at the other',
    ),
    ("hold", "free none", "a free node needs no support"),
    ("type", "second-order p-delta", 'write type = "static" with second_order = true'),
    ("type", "dynamic dynamics", "choose from modal, harmonic and transient"),
    ("type", "eigen eigenvalue eigenvalues frequency", "choose from modal, buckling and harmonic"),
    ("shape", "square", 'write "rectangle" or "box", with h and b'),
    ("shape", "c cee", 'write "channel" or "lipped_channel"'),
    ("shape", "hss hollow", 'write "box" or "tube"'),
    ("key", "i ix ixx iyy izz", "Iy is about a section's horizontal axis, Iz about its vertical"),
    ("key", "radius", "d is a diameter, and r the radius of a corner"),
    ("key", "weight unit-weight", "give a mass, or a density as rho, and a load with gravity"),
)


def meant(word: object, known: Iterable[str]) -> str | None:
    """The one of the `known` keywords for which a word stands, in any spelling or as a synonym."""
    names = list(known)
    if isinstance(word, str) and word in names:
        return word
    alike = [name for name in names if _letters(word) in map(_letters, _words_for(name))]
    return alike[0] if alike else None


def _words_for(name: str) -> list[str]:
    return [name, *_SYNONYMS.get(name, "").split()]


def _letters(word: object) -> str:
    return re.sub(r"(?<=\w)[\s_'-]+", "", str(word).casefold().strip())


def _is_among(word: object, words: str) -> bool:
    return _letters(word) in map(_letters, words.split())


def _nearest(kind: str, word: object, names: list[str]) -> list[str]:
    related = _RELATED if kind == "key" else {}
    if found := [name for name in names if _is_among(word, related.get(name, ""))]:
        return found
    # Letters in front make another word, as in "nonlinear" or "triangle", and not a slip.
    given = str(word).casefold()
    folded = {
        name.casefold(): name
        for name in reversed(names)
        if kind not in ("type", "shape", "hold")
        or not (name[2:].endswith(given) or given[2:].endswith(name))
    }
    cutoff = 0.75 if kind == "shape" else 0.6  # a triangle is no rectangle
    return [folded[name] for name in difflib.get_close_matches(given, folded, 1, cutoff)]


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    if advice := [text for of, words, text in _ADVICE if of == kind and _is_among(name, words)]:
        remedy = advice[0]
    elif nearest := _nearest(kind, name, names):
        remedy = f"did you mean {nearest[0]!r}?"
    elif names:
        remedy = "choose from " + ", ".join(names[:24]) + (", ..." if len(names) > 24 else "")
    else:
        remedy = "none is defined"
    return InputError(f"unknown {kind} {name!r}; {remedy}")


def folded(name: object) -> str:
    """A name without what people do not count as a difference: case, spaces, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def check_keys(given: Iterable[str], allowed: Iterable[str], needed: Iterable[str] = ()) -> None:
    """Raise one error for all keys that are not `allowed`, or else for all that are missing."""
    given, allowed = list(given), list(allowed)
    faults = [str(unknown("key", key, allowed)) for key in given if key not in allowed]
    faults = faults or [f"the key {key!r} is missing" for key in needed if key not in given]
    if faults:
        raise InputError("\n".join(faults))


def listed(names: Sequence[str], most: int = 4) -> str:
    """The first few of some names, for a message."""
    more = f" and {len(names) - most} more" * (len(names) > most)
    return ", ".join(map(repr, names[:most])) + more


def file_name(name: str) -> str:
    """A user's name as part of a file name that cannot lead out of its folder."""
    return re.sub(r"[^\w-]+", "_", name)[:40]
