"""Seeded small frames that mix all features, and other ways of writing the same frame."""

from copy import deepcopy
from functools import cache
from typing import NamedTuple

import numpy as np
from building import STEEL

from skfem_beams import Model, Section

THEORIES = ["shear", "shear", "shear-diagonal", "vlasov", "timoshenko", "euler"]
_CHAIN = [[0, 1], [1, 2], [2, 3], [3, 4]]
_I = [[0, 1], [0, 2], [0, 3], [3, 4], [3, 5]]
_MIDLINES = {  # in decimetres
    "I": ([[0, 1], [-0.6, 1], [0.6, 1], [0, -1], [-0.6, -1], [0.6, -1]], _I),
    "unequal I": ([[0, 1], [-0.8, 1], [0.8, 1], [0, -1], [-0.4, -1], [0.4, -1]], _I),
    "tee": ([[0, 1], [-0.7, 1], [0.7, 1], [0, -0.6]], _I[:3]),
    "channel": ([[0.8, 1], [0, 1], [0, -1], [0.8, -1]], _CHAIN[:3]),
    "angle": ([[0.9, 0], [0, 0], [0, 1.4]], _CHAIN[:2]),
    "lopsided": ([[0.9, 0.7], [0.8, 1], [0, 1], [0, -1], [0.5, -1.1]], _CHAIN),
    "box": ([[0.5, 1], [-0.5, 1], [-0.5, -1], [0.5, -1]], [*_CHAIN[:3], [3, 0]]),
}


class Shape(NamedTuple):
    """Stands for a section in the tables, so that it can be mirrored and interpolated."""

    name: str
    depth: float = 1.0
    side: int = 1


@cache
def section_of(shape):
    points, walls = _MIDLINES[shape.name]
    points = 0.1 * np.array(points) * [shape.side, shape.depth]
    return Section.from_midline(points, [[*wall, 0.009] for wall in walls], STEEL)


def model_of(tables, **options):
    def drawn(shapes):
        return section_of(shapes[0]) if len(set(shapes)) == 1 else list(map(section_of, shapes))

    members = [member | {"section": drawn(member["section"])} for member in tables["members"]]
    return Model(**tables | {"members": members, "options": tables["options"] | options})


class _Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.plane = self.chance(0.2)

    def chance(self, share):
        return self.random.random() < share

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def vector(self, size):
        return size * self.random.normal(size=3) * [1, not self.plane, 1]

    def moment(self, size):
        return size * self.random.normal(size=3) * [not self.plane, 1, not self.plane]

    def at(self):
        point = [0 if self.plane else self.random.uniform(0, 0.04), self.random.uniform(0, 0.1)]
        return self.one_of({}, {}, {"at": "shear-centre"}, {"at": "top"}, {"at": point})


def mixed_frame(seed):
    """A chain of one to three members from a clamp at A. Its first is always a beam named "m0"."""
    dice = _Dice(seed)
    count = dice.one_of(1, 2, 2, 3)
    steps, names = (
        [np.array([3.0, 0, 0]) + dice.vector(0.5) * dice.chance(0.5)],
        "ABCD"[: count + 1],
    )
    for turn in range(1, count):
        corner = np.array([0.5 * turn, 0, 2.5 * (-1) ** turn]) + dice.vector(0.4)
        steps.append(0.8 * steps[-1] if dice.chance(0.3) else corner)
    nodes = dict(zip(names, np.cumsum([np.zeros(3), *steps], axis=0), strict=True))
    members = [_member(dice, nodes, names[n : n + 2], f"m{n}") for n in range(count)]
    tables = {
        "options": {"theory": dice.one_of(*THEORIES)} | ({"plane": "xz"} if dice.plane else {}),
        "nodes": nodes,
        "members": members,
        "supports": [{"node": "A", "hold": "clamped"}],
        "joints": [],
        "masses": [],
        "loads": [],
    }
    if dice.chance(0.15):
        tables["options"]["shear_model"] = "haringx"
    _add_supports(dice, tables, names[-1])
    if count > 1 and dice.chance(0.3):
        is_corner = np.linalg.norm(np.cross(steps[0], steps[1])) > 1e-6
        details = "shared", "opposite" if is_corner else "free", "free"
        tables["joints"].append({"node": "B", "warping": dice.one_of(*details)})
    if dice.chance(0.25):
        nodes["T"] = nodes["B"] + [1.5, 0, -2] + dice.vector(0.5)
        bar = [Shape("box"), Shape("box", dice.one_of(1.0, 0.6))]
        members.append({"name": "bar", "nodes": ["B", "T"], "section": bar, "truss": True})
        tables["supports"].append({"node": "T", "hold": "pinned"})
    _add_loads(dice, tables, count)
    return tables


def _member(dice, nodes, ends, name):
    shape = Shape(dice.one_of(*(["I", "unequal I", "tee", "box"] if dice.plane else _MIDLINES)))
    chord = nodes[ends[1]] - nodes[ends[0]]
    up = np.cross(chord, [0, 1, 0]) + dice.vector(1) * (not dice.plane and dice.chance(0.5))
    member = {"name": name, "nodes": list(ends), "section": [shape, shape], "up": up}
    if dice.chance(0.15):
        member["section"][1] = shape._replace(depth=dice.one_of(0.7, 1.5))
    elif dice.chance(0.2):
        member["through"] = nodes[ends[0]] + chord / 2 + 0.12 * up + dice.vector(0.05)
    if dice.chance(0.2):
        member["offsets"] = {dice.one_of("start", "end"): dice.vector(0.08)}
    if dice.chance(0.25):
        member["axis"] = dice.at().get("at", "bottom")
    if dice.chance(0.2):
        springs = dice.one_of({"ry": 2e6}, {"uz": 1e7}, {"rx": 1e5, "rz": 1e6}, {"warp": 1e3})
        member["springs"] = {dice.one_of("start", "end"): springs}
    return member


def _add_supports(dice, tables, last):
    supports, member = tables["supports"], tables["members"][-1]
    on_end = {"node": last, "member": member["name"]}
    kind = dice.one_of("free", "clamped", "hinged", "pinned", "skew", "springs", "sinking")
    if kind in ("clamped", "hinged"):
        supports.append({"node": last, "hold": "clamped"})
        if kind == "hinged" and "springs" not in member:
            member["releases"] = {"end": dice.one_of(["ry"], ["ry", "rz", "warp"], ["ux"])}
    elif kind == "pinned":
        supports.append(on_end | {"hold": "pinned"} | dice.at())
    elif kind == "skew":
        supports.append(on_end | {"hold": "uz", "axes": {"z": dice.vector(1)}} | dice.at())
    elif kind == "springs":
        supports.append(on_end | {"springs": {"uz": 1e6, "ux": 1e7, "ry": 1e5}} | dice.at())
    elif kind == "sinking":
        supports.append({"node": last, "displacement": {"uz": -1e-3}, "case": "strain"})

    if dice.chance(0.25):
        way = "uz" if dice.plane else dice.one_of("uy", "uz", "rx")
        bed = {"springs": {way: 1e4 if way == "rx" else dice.one_of(1e5, 1e7)}}
        bed = {"hold": "uy"} if way == "uy" and kind == "free" else bed
        supports.append({"member": member["name"], "axes": "local"} | bed | dice.at())
    first = tables["members"][0]
    if dice.chance(0.25) and not first.keys() & {"through", "offsets"}:
        tables["nodes"]["S"] = 0.3 * tables["nodes"]["B"]
        if dice.chance(0.5):
            supports.append({"node": "S", "hold": "uz"})
        else:
            tables["masses"].append({"node": "S", "mass": 60})


def _add_loads(dice, tables, count):
    loads, random = tables["loads"], dice.random
    on_node = {"node": "B", "member": "m0"}
    loads.append(on_node | {"force": dice.vector(2e3), "moment": dice.moment(1e2)} | dice.at())
    if dice.chance(0.3):
        tables["masses"].append(on_node | {"mass": 40, "inertia": [1, 2, 2.5]} | dice.at())
    if dice.chance(0.2):
        loads.append({"member": tables["members"][-1]["name"], "lack_of_fit": 2e-4})
    if dice.chance(0.4):
        loads.append({"gravity": [0, 0, -9.81]})
    for number in [0, *random.integers(count, size=2)]:
        on = {"member": f"m{number}", "axes": dice.one_of("global", "local")} | dice.at()
        span = {"span": np.cumsum(random.uniform(0.05, 0.65, 2))} if dice.chance(0.5) else {}
        snow = dice.vector(1e3)
        heat = {"uniform": 5.0, "dz": 40 * random.normal(), "dy": 30.0 * (not dice.plane)}
        loads.append(
            dice.one_of(
                on | {"position": random.uniform(0.1, 1.3), "force": dice.vector(2e3)},
                on | span | {"line_force": [dice.vector(1e3), dice.vector(1e3)]},
                on | span | {"line_force": [snow, snow], "projected": True, "axes": "global"},
                on | span | {"line_moment": [dice.moment(1e2), dice.moment(1e2)]},
                {"member": on["member"], "case": "strain"} | span
                | {"temperature": {key: [own, -0.3 * own] for key, own in heat.items()}},
            )
        )  # fmt: skip


def _entries_on(tables, name):
    lists = tables["loads"], tables["supports"], tables["masses"]
    return [entry for entries in lists for entry in entries if entry.get("member") == name]


def with_member_reversed(tables):
    """m0 runs from B to A. Its local z stays, so x and y change their signs."""
    frame, tables = model_of(tables).frame, deepcopy(tables)
    member, length = tables["members"][0], frame.lines.length[0]
    member["nodes"], member["up"] = ["B", "A"], frame.end_axes[0, 1, :, 2]
    member["section"] = [shape._replace(side=-1) for shape in member["section"][::-1]]
    for key in member.keys() & {"offsets", "springs", "releases"}:
        member[key] = {
            {"start": "end", "end": "start"}[end]: own for end, own in member[key].items()
        }
    for entry in [member, *_entries_on(tables, "m0")]:
        for key in entry.keys() & {"at", "axis"}:
            entry[key] = (
                entry[key] if isinstance(entry[key], str) else np.multiply(entry[key], [-1, 1])
            )
        for key in entry.keys() & {"force", "line_force", "line_moment"}:
            turned = np.multiply(entry[key], [-1, -1, 1] if entry.get("axes") == "local" else 1)
            entry[key] = turned if key == "force" else turned[::-1]
        for key in entry.keys() & {"position", "span"}:
            entry[key] = length - np.flip(entry[key])
        for key, pair in entry.get("temperature", {}).items():
            entry["temperature"][key] = np.flip(pair) * (-1 if key == "dy" else 1)
    return tables


def with_member_split(tables, share=0.25):
    """m0 ends at a new node M, and a member "rest" goes on to B."""
    frame, tables = model_of(tables).frame, deepcopy(tables)
    first, length = tables["members"][0], frame.lines.length[0]
    axes, points = frame.lines.at(np.zeros(3, int), np.array([share, share / 2, (1 + share) / 2]))
    start, end = first["section"]
    middle = start._replace(depth=start.depth + share * (end.depth - start.depth))
    rest = first | {"name": "rest", "nodes": ["M", "B"], "section": [middle, end]}
    first |= {"nodes": ["A", "M"], "section": [start, middle]}
    tables["nodes"]["M"], rest["up"] = points[0], axes[0, :, 2]
    tables["members"].append(rest)
    for piece, kept, through in ((first, "start", points[1]), (rest, "end", points[2])):
        piece |= {"through": through} if "through" in piece else {}
        for key in piece.keys() & {"offsets", "springs", "releases"}:
            piece[key] = {end: own for end, own in piece[key].items() if end == kept}

    pieces = ("m0", 0, share * length), ("rest", share * length, length)
    for entry in _entries_on(tables, "m0"):
        if "node" in entry:
            entry["member"] = "rest"
        elif "position" in entry:
            name, begins, _ = pieces[int(entry["position"] > share * length)]
            entry |= {"member": name, "position": entry["position"] - begins}
        elif entry.keys() & {"springs", "hold"}:
            entry["member"] = ["m0", "rest"]
        else:
            others = [load for load in tables["loads"] if load is not entry]
            parts = [_part_of_load(entry, length, *piece) for piece in pieces]
            tables["loads"] = others + [part for part in parts if part]
    return tables


def _part_of_load(load, length, name, begins, ends):
    whole = np.array(load.get("span", [0, length]))
    if not np.ptp(part := whole.clip(begins, ends)):
        return None
    shares = (part - whole[0]) / np.ptp(whole)

    def between(pair):
        return [np.add(pair[0], share * np.subtract(pair[1], pair[0])) for share in shares]

    values = {key: between(load[key]) for key in load.keys() & {"line_force", "line_moment"}}
    if "lack_of_fit" in load:
        values["lack_of_fit"] = load["lack_of_fit"] * np.ptp(shares)
    if "temperature" in load:
        values["temperature"] = {key: between(own) for key, own in load["temperature"].items()}
    return load | values | {"member": name, "span": part - begins}


def storeyed_frame(seed, *, one_way=True):
    """One bay of one or two storeys, with all the keys of an engineer's model."""
    dice = _Dice(seed)
    random, storeys, nodes = dice.random, dice.one_of(1, 2), {}
    corners = np.array([[0, 0], [5, 0], [5, 4], [0, 4]]) + random.uniform(-0.5, 0.5, (4, 2))
    for level in range(storeys + 1):
        nodes |= {f"{c}{level}": [*corners[n], 3.0 * level] for n, c in enumerate("ABCD")}
    up = np.array([1.0, 0.3, 0])

    def member(name, through, shape, **keys):
        return {"name": name, "nodes": through, "section": [Shape(shape)]} | keys

    members = [member(c, [f"{c}{n}" for n in range(storeys + 1)], "box", up=up) for c in "ABCD"]
    tables = {
        "options": {"theory": dice.one_of(*THEORIES), "rtol": 1e-4},
        "nodes": nodes,
        "members": members,
        "ties": [],
        "supports": [{"node": ["A0", "B0", "C0", "D0"], "hold": "pinned"}],
        "loads": [{"case": "dead", "gravity": [0, 0, -9.81]}],
        "masses": [{"from_loads": {"dead": 1.0, "live": 0.3}, "gravity": [0, 0, -9.81]}],
        "combinations": {"one": {"dead": 1.35, "live": 1.5}, "two": {"dead": 1, "wind": -1.5}},
    }
    tables["combinations"] |= {"three": {"one": 1, "wind": 1}, "four": {"dead": 1, "live": -0.2}}
    for level in range(1, storeys + 1):
        a, b, c, d, p, q = (f"{letter}{level}" for letter in "ABCDPQ")
        share = random.uniform(0.3, 0.7)
        nodes[p] = np.average([nodes[a], nodes[b]], 0, [share, 1 - share])
        nodes[q] = np.mean([nodes[c], nodes[d]], axis=0)
        for through in ([a, p, b], [b, c], [c, q, d], [d, a], [p, q]):
            members.append(member("".join(through), through, dice.one_of("I", "box")))
        if dice.chance(0.6):
            tables["ties"].append({"nodes": [p, a, b, c, d], "rigid": "xy"})
        area = {"area": [a, b, c, d], "spans": [1, random.uniform(-0.2, 0.2), 0]}
        tables["loads"] += [
            area | {"case": "dead", "pressure": [0, 0, -1e3], "at": "top"},
            {"case": "live", "member": p + q, "line_force": [0, 0, -2e3], "pattern": True},
            {
                "case": "live",
                "member": b + c,
                "position": 1.0,
                "force": [0, 0, -3e3],
                "pattern": True,
            },
            {"case": "wind", "node": d, "force": 3e3 * random.normal(size=3)},
        ]
        for start, end in [(f"A{level - 1}", b), (f"B{level - 1}", a)] * one_way:
            members.append(member(start + end, [start, end], "angle", truss="tension"))
    on_beam = {"member": "D1A1", "at": [0.03, 0.1]}
    nodes["E"] = np.add(nodes["C1"], [0.5, 0.4, 0.3])
    tables["ties"].append({"nodes": ["C1", "E"], "rigid": True})
    tables["masses"] += [{"node": "E", "mass": 50}, on_beam | {"line_mass": 20, "span": [1, 2]}]
    tables["masses"].append({"member": "B1C1", "position": [1.5, 2.5], "mass": 30})
    tables["loads"].append(
        on_beam | {"case": "wind", "position": 2, "force": [0, 900, 0], "warps": True}
    )
    prop = {"one_way": {"uz": "+"}} if one_way else {"hold": "uz"}
    tables["supports"].append({"member": "B1C1", "position": 2.0} | prop)
    if one_way and dice.chance(0.5):
        tables["supports"].append({"member": "P1Q1", "at": "top", "shear_panel": 1e5})
    if dice.chance(0.3):
        next(own for own in members if own["name"] == "D1A1")["haunches"] = {
            "end": {"length": 1, "depth": 0.1}
        }
    return tables


def turned_and_reordered(tables, turn):
    """Turned about Z and moved, with its members and its ties listed backwards."""
    tables = deepcopy(tables)
    tables["nodes"] = {
        name: turn @ at + [7, -3, 2] for name, at in reversed(tables["nodes"].items())
    }
    tables["members"].reverse()
    for tie in tables["ties"]:
        tie["nodes"].reverse()
    for entry in tables["members"] + tables["loads"]:
        for key in entry.keys() & {"up", "force", "line_force", "pressure", "spans"}:
            entry[key] = turn @ entry[key]
    return tables
