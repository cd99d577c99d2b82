"""The model checker's share of the whole command, and its growth with the number of members."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from buildings import LOAD, RHO, SECTION, WARPING, E, G, building
from timing import best_of, environment

import skfem_beams as sb
from skfem_beams.checks import analysis_doubts, model_doubts


def building_file(folder, storeys):
    nodes, pairs, ground = building(9, storeys)
    tables = {
        "materials": {"steel": {"E": E, "G": G, "rho": RHO}},
        "sections": {"s": SECTION | WARPING | {"material": "steel"}},
        "options": {"theory": "euler"},
        "nodes": nodes,
        "members": [{"nodes": pair, "section": "s", "divisions": 1} for pair in pairs],
        "supports": [{"node": ground, "hold": "clamped"}],
        "loads": [{"node": sorted(nodes.keys() - ground), "force": LOAD}],
        "analyses": [{"type": "static"}],
    }
    (path := Path(folder, f"{storeys}.json")).write_text(json.dumps(tables), "utf-8")
    return path


def checking(path):
    """The seconds of all rules, on a model that they have not seen before."""

    def once():
        model = sb.Model.from_file(path)
        next(model.systems())  # what any analysis needs

        def rules():
            return [
                *model_doubts(model),
                *(list(analysis_doubts(model, own)) for own in model.analyses),
            ]

        return best_of(1, rules)[0]

    return min(once() for _ in range(3))


def command(path):
    words = [sys.executable, "-m", "skfem_beams", "run", str(path)]
    return best_of(
        3, lambda: subprocess.run(words, env=environment(), capture_output=True, check=True)
    )[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        low, high = building_file(folder, 18), building_file(folder, 180)
        for name, path in (
            ("floor beam", Path(__file__).parents[1] / "floor_beam.toml"),
            ("5,040 members", low),
        ):
            print(f"{name}: checking is {checking(path) / command(path):.1%} of the command")
        print(f"ten times the members take {checking(high) / checking(low):.1f} times as long")
