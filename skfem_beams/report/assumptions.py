"""The assumptions and the limits that bear on one model, in sentences."""

from collections.abc import Iterator

from ..analysis import Results
from ..model import Model
from ..sections.stations import Station
from ..words import listed

_THEORIES = {
    "shear": "bend, shear and twist with restrained warping (Vlasov's theory with shear strain)",
    "shear-diagonal": "bend, shear and twist with restrained warping; the shears are uncoupled",
    "vlasov": "bend and twist with restrained warping, and have no shear strain (Vlasov's theory)",
    "timoshenko": "bend and shear, and twist with free warping (Timoshenko's theory)",
    "euler": "bend without shear strain, and twist with free warping (Euler's theory)",
    "deformable": "are solids, whose sections may distort and whose walls may buckle",
}
_OF_ANALYSES = {
    "buckling": (
        "A buckling factor is the multiple of the loads at which the perfect, elastic structure "
        "buckles. It is not a design resistance, and neither are Ncr and Mcr."
    ),
    "modal": "Frequencies are those of small, undamped vibrations.",
    "spectrum": "The peaks of a response spectrum have no sign, and do not occur together.",
    "nonlinear": "In the analysis of large displacements, the strains are still small.",
    "campbell": "The frequencies of a Campbell diagram leave out all aerodynamic forces.",
}


def assumptions(results: Results) -> Iterator[str]:
    """Only those that apply."""
    model, analyses = results.model, results.named.values()
    yield "Materials are linear elastic. Nothing here is a check by a design code."
    if model.frame.names:
        yield from _of_members(model)
        yield from _of_loads(model)
    statics = [keys for keys in analyses if keys["type"] in ("static", "envelope")]
    if any(not keys.get("second_order") for keys in statics):
        yield "First order leaves out the effect of deflections on the forces (P-delta)."
    if any(keys.get("second_order") and not keys.get("imperfection") for keys in statics):
        yield "Where a second-order analysis states no imperfection, the structure is perfect."
    sways = (keys.get("imperfection", {}).get("sway") for keys in analyses)
    for lean in dict.fromkeys(tuple(own) for own in sways if own is not None and any(own)):
        parts = zip(lean, "XYZ", strict=False)
        words = (
            f"1/{1 / abs(own):.0f} towards {'+-'[int(own < 0)]}{axis}" for own, axis in parts if own
        )
        yield (
            "The sway imperfection tilts the whole structure, with its supports, by "
            f"{' and '.join(words)}. The opposite sense needs an analysis of its own."
        )
    if any(getattr(result, "utilisation", None) for result in results.analyses):
        yield (
            "Utilisation is the largest von Mises stress over fy, with no partial factor. It is 1 "
            "at first yield. It is no stability check: it allows for a mode of buckling, such as "
            "lateral-torsional, only in second order and with an imperfection of that shape. A "
            "member has none unless its section has geometry and its material has fy."
        )
    for name in dict.fromkeys(keys["type"] for keys in analyses):
        yield from [_OF_ANALYSES[name]] if name in _OF_ANALYSES else []
    if any(keys.get("check_local") is False for keys in analyses):
        yield "The check of whether a wall buckles or a section distorts first was switched off."
    if model.options.accept:
        yield f"The author has silenced these warnings: {', '.join(model.options.accept)}."
    if results.analyses:
        yield "An estimated error is relative. It is that of the mesh, and not that of the theory."


def _of_members(model: Model) -> Iterator[str]:
    frame, members = model.frame, model.tables.members
    theories = dict.fromkeys(own.theory or model.options.theory for own in members if not own.truss)
    for theory in theories:
        yield f"{'Some members' if len(theories) > 1 else 'Members'} {_THEORIES[theory]}."
    if theories.keys() - {"deformable"}:
        yield "A beam's section keeps its shape, so local buckling is not part of its results."
    if frame.about_axis.any():
        yield "A blade, or a section given as a 6×6, warps freely. Its forces are about its axis."
    if frame.plane:
        yield f"It moves only in the plane {frame.plane.upper()}, and cannot buckle out of it."
    if theories and len(members) > 1:
        yield "Joints are rigid points unless a member lists a release. They are not checked."
    if any(own.haunches for own in members):
        yield (
            "A haunch adds its depth to the web, and has no third flange. Moments are about the "
            "centroid of each section, which drops in a haunch; so at its end they differ from "
            "those of the next member by N times that drop."
        )
    if any(isinstance(getattr(own.section[0], "source", None), Station) for own in members):
        yield "A blade varies linearly between its stations. No estimated error includes that."
    if frame.truss.any():
        yield "Truss bars are pin-ended, and stay straight."
    if model.cases.has_one_way:
        yield "Some bars or supports act in one sense only, so each case is solved by itself."
    factored = [
        name
        for name, own in zip(frame.names, members, strict=True)
        if own.stiffness_factor != 1 or own.mass_factor != 1
    ]
    if factored:
        yield f"The stiffness or the mass of {listed(factored, 5)} has a factor."


def _of_loads(model: Model) -> Iterator[str]:
    loads = model.tables.loads
    if weights := list(dict.fromkeys(load.case for load in loads if load.gravity)):
        yield f"Self-weight is in the load case {listed(weights, 5)}."
    elif loads:
        yield "No load case has self-weight, unless it is among the loads that are listed."
    if any(load.pattern for load in loads):
        yield "Only an envelope leaves a pattern load off wherever that is worse."
