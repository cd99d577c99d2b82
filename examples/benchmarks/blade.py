"""A blade from its windIO file to ten modes, as a command. Name a file, or take the starter's."""

import json
import os
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from timing import beside, whole

STARTER = files("skfem_beams.cli") / "starters" / "blade.windio.yaml"
FLOOR_BEAM = Path(__file__).parents[1] / "floor_beam.toml"


def modes(blade, folder):
    model = {
        "nodes": {"root": [0, 0, 0]},
        "members": [{"nodes": ["root", "tip"], "blade": str(blade)}],
        "supports": [{"node": "root", "hold": "clamped"}],
        "analyses": [{"type": "modal", "modes": 10}],
    }
    (folder / "model.json").write_text(json.dumps(model))
    return whole("-m", "skfem_beams", "run", folder / "model.json")


if __name__ == "__main__":
    if hasattr(os, "sched_setaffinity"):  # or the stations would take every core
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    windio = Path(sys.argv[1] if sys.argv[1:] else str(STARTER)).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["SKFEM_BEAMS_CACHE"] = str(folder / "cache")
        floor_beam = whole("-m", "skfem_beams", "run", FLOOR_BEAM, repeats=3)
        beside("from windIO", modes(windio, folder), floor_beam, "the floor beam")
        beside("again, from the cache", modes(windio, folder), floor_beam, "the floor beam")
        whole("-m", "skfem_beams", "blade", windio, "--out", folder)
        beamdyn = folder / f"{windio.stem}_BeamDyn.dat"
        beside("from BeamDyn", modes(beamdyn, folder), floor_beam, "the floor beam")
