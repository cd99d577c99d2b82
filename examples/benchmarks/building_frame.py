"""A building of 9 × 9 bays and 18 storeys, beside OpenSeesPy; a small one beside PyNite.

Times include building the model. OpenSeesPy should find OpenBLAS as the system's BLAS.
"""

import itertools

from buildings import LOAD, RHO, SECTION, E, G, building, solved_by_opensees, tables
from timing import apart, best_of


def model(bays, storeys, theory):
    import skfem_beams as sb

    return sb.Model(**tables(bays, storeys, theory))


def ours(analysis, theory, bays=9, storeys=18):
    import skfem_beams as sb

    sb.static(model(1, 1, theory))
    top = f"{bays},{bays},{storeys}"
    roof = [f"{i},0,{storeys}-{i + 1},0,{storeys}" for i in range(bays)]
    work = {
        "static": lambda m: sb.static(m).displacements[top].ux,
        "modal": lambda m: sb.modal(m, modes=10).frequencies[-1],
        "buckling": lambda m: sb.buckling(m).factors[0],
        "influence": lambda m: sb.influence(m, quantity="ux", node=top, path=roof).values.max(),
        "derivatives": lambda m: len(sb.derivatives(m, node=top, dof="ux").to_dict()),
    }[analysis]
    seconds, value = best_of(
        1 if analysis in ("modal", "buckling") else 5, lambda: work(model(bays, storeys, theory))
    )
    return {"seconds": seconds, "value": value}


def opensees(analysis, bays=9, storeys=18):
    seconds, value = best_of(
        1 if analysis == "modal" else 5, lambda: solved_by_opensees([analysis], bays, storeys)
    )
    return {"seconds": seconds, "value": value}


def pynite(bays, storeys):
    from Pynite import FEModel3D

    def solve():
        nodes, pairs, ground = building(bays, storeys)
        frame = FEModel3D()
        frame.add_material("steel", E, G, E / (2 * G) - 1, RHO)
        # Our (x, y, z) is PyNite's (X, −Z, Y), and its beams sag by bending about z.
        frame.add_section("s", SECTION["A"], SECTION["Iz"], SECTION["Iy"], SECTION["J"])
        for name, (x, y, z) in nodes.items():
            frame.add_node(name, x, z, -y)
            if name in ground:
                frame.def_support(name, *[True] * 6)
            else:
                for direction, force in (("FX", LOAD[0]), ("FZ", -LOAD[1]), ("FY", LOAD[2])):
                    frame.add_node_load(name, direction, force)
        for start, end in pairs:
            frame.add_member(f"{start}-{end}", start, end, "steel", "s")
        frame.analyze_linear(check_stability=False)
        return frame.nodes[f"{bays},{bays},{storeys}"].DX["Combo 1"]

    seconds, value = best_of(2, solve)
    return {"seconds": seconds, "value": value}


def compare(title, own, peer):
    print(
        f"{title}: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB, "
        f"{peer['seconds'] / own['seconds']:.1f} times as fast ({peer['seconds']:.2f} s); "
        f"results differ by {abs(own['value'] / peer['value'] - 1):.0e}"
    )


if __name__ == "__main__":
    for analysis in ("static", "modal"):
        compare(
            f"{analysis}, beside OpenSeesPy",
            apart(ours, analysis, "euler"),
            apart(opensees, analysis),
        )
    compare(
        "static, 3 × 3 × 6, beside PyNite",
        apart(ours, "static", "euler", 3, 6),
        apart(pynite, 3, 6),
    )
    for analysis, theory in [
        ("buckling", "euler"),
        *itertools.product(("static", "modal", "buckling"), ["shear"]),
    ]:
        own = apart(ours, analysis, theory)
        print(f"{analysis}, theory {theory}: {own['seconds']:.2f} s in {own['megabytes']:.0f} MB")
    static = apart(ours, "static", "euler")["seconds"]
    for analysis in ("influence", "derivatives"):
        print(f"{analysis}: {apart(ours, analysis, 'euler')['seconds'] / static:.2f} times static")
