"""Warnings: what is legal, but probably not meant or outside the theory."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

CODES = (
    # Connection
    "loose-end",
    "loose-part",
    "near-nodes",
    "same-node",
    "unused-node",
    "member-twice",
    "off-plumb",
    "weak-axis",
    "ambiguous-axes",
    # Units
    "gravity-units",
    "material-units",
    "section-size",
    "section-constants",
    "position-units",
    "angle-units",
    # Loads and supports
    "combinations-added",
    "unused-case",
    "load-on-each-piece",
    "load-twice",
    "mass-twice",
    "gravity-upwards",
    "loads-not-mass",
    "point-outside",
    "bimoment-left-out",
    "offset-not-loaded",
    "out-of-plane",
    "idle-spring",
    "no-load",
    "no-density",
    "case-ignored",
    # Joints and bars
    "warping-through-hinge",
    "held-twist",
    "bar-buckles",
    "undivided-bars",
    "both-ways",
    "slack-bracing",
    # Beam theory
    "local-buckling",
    "shear-buckling",
    "patch-load",
    "web-bending",
    "section-vibrates",
    "section-distorts",
    "bend-flattens",
    "unstiffened-corner",
    "walls-not-checked",
    "section-step",
    "off-wall",
    "taper-warping",
    "taper-blended",
    "twisted-midline",
    "curved-open-section",
    # Sections and files
    "separate-parts",
    "point-contact",
    "slit",
    "section-accuracy",
    "drawing-mended",
    "drawing-units",
    "layer-material",
    "left-out",
    "layup-trimmed",
    "node-numbers",
    "history-columns",
    # Results
    "not-converged",
    "partial-estimate",
    "not-exact",
    "out-of-balance",
    "missing-modes",
    "rigid-modes",
    "modes-left-out",
    "close-modes",
    "spectrum-range",
    "damping-left-out",
    "time-step",
    "history-missed",
    "large-displacement",
    "large-strain",
    "large-twist",
    "bifurcation",
    "unstable",
    "flutter",
    "held-rigid-shear",
    "spin-without-inertia",
    "stopped-short",
)
"""Every kind of doubt. The manual's page of warnings explains each."""

_NAMED = 4  # of the others of a kind


class Doubt(NamedTuple):
    """One warning.

    Attributes
    ----------
    code
        Its kind, one of `CODES`, by which `options.accept` silences it.
    about
        The object that it concerns, such as "member 'beam'".
    text
        The whole message: the object, the cause and the remedy.
    """

    code: str
    about: str
    text: str

    @classmethod
    def of(cls, code: str, about: str, remark: str) -> "Doubt":
        """The doubt whose text is "about: remark"."""
        return cls(code, about, f"{about}: {remark}")

    def within(self, place: str) -> "Doubt":
        """The same doubt, with the name of what holds its object in front."""
        return Doubt.of(self.code, place, self.text)


def texts(doubts: Iterable[Doubt]) -> tuple[str, ...]:
    """The messages alone, as `warnings` lists them."""
    return tuple(doubt.text for doubt in doubts)


def by_code(doubts: Iterable[Doubt]) -> dict[str, list[Doubt]]:
    """The distinct doubts of each kind, in their order."""
    kinds: dict[str, list[Doubt]] = {}
    for doubt in dict.fromkeys(doubts):
        kinds.setdefault(doubt.code, []).append(doubt)
    return kinds


def reported(doubts: Iterable[Doubt], accepted: Collection[str] = ()) -> tuple[Doubt, ...]:
    """Each kind that is not `accepted`, once: its first doubt in full, and a count of all."""
    return tuple(
        _counted(*alike) for code, alike in by_code(doubts).items() if code not in accepted
    )


def _counted(first: Doubt, *others: Doubt) -> Doubt:
    if not others:
        return first
    names = list(dict.fromkeys(doubt.about for doubt in others if doubt.about != first.about))
    also = "; also " + ", ".join(names[:_NAMED]) + ", ..." * (len(names) > _NAMED) if names else ""
    return first._replace(text=f"{first.text} ({1 + len(others)} in all{also})")
