"""Relations between solutions of frames with floors, one-way bars, panels and patterns.

`FRAMES` chooses the seeds, as in test_relations.py.
"""

import os
from itertools import compress, product

import numpy as np
import pytest
from building import close
from random_frames import model_of, storeyed_frame, turned_and_reordered
from scipy.spatial.transform import Rotation

import skfem_beams as sb
from skfem_beams.assembly.totals import load_sum

pytestmark = pytest.mark.parametrize(
    "seed", range(*map(int, os.environ.get("FRAMES", "2").split(":")))
)
FLAT = [[0, 2], [9, 2]]


def moved(result, nodes=("A1", "C1", "P1", "E")):
    return np.array([np.array(result.displacements[node])[:3] for node in nodes])


def test_reactions_balance_the_loads_and_no_bar_acts_the_wrong_way(seed):
    model = model_of(storeyed_frame(seed))
    frame = model.frame
    for result in sb.static(model, each=True):
        parts = [load_sum(result.system, model.cases.factors(result.case))]
        places = [(frame.joints[name], own) for name, own in result.reactions.items()]
        places += [
            (frame.ends[frame.numbers[name], 0], own) for name, own in result.line_reactions.items()
        ]
        for joint, reaction in places:
            force, moment = np.array(reaction)[:6].reshape(2, 3)
            parts.append(np.append(force, moment + np.cross(frame.points[joint], force)))
        assert np.abs(np.sum(parts, axis=0)).max() < 1e-8 * np.abs(parts).max()
        assert result.reactions["B1C1@2"].Fz >= 0
        for bar in compress(frame.names, frame.sense):
            force = result.members[bar].N[[0, -1]].mean()  # its weight makes N vary
            ends = moved(result, [bar[:2], bar[2:]])
            stretch = (ends[1] - ends[0]) @ frame.axes_at(frame.numbers[bar], 0)[:, 0]
            assert (abs(force) < 1e-4 and stretch < 0) if bar in result.slack else force > -1e-4


def test_turned_moved_and_reordered(seed):
    tables, turn = storeyed_frame(seed), Rotation.from_euler("z", 1.0 + seed).as_matrix()
    model, other = model_of(tables), model_of(turned_and_reordered(tables, turn))
    for keys in ({}, {"second_order": True}):
        found, expected = (sb.static(own, "three", **keys) for own in (other, model))
        close(moved(found) @ turn, moved(expected), 2e-4, 1e-4)
    close(*(sb.buckling(own, "three", check_local=False).factors for own in (other, model)), 2e-4)
    found, expected = (
        sb.spectrum(own, spectrum=FLAT, direction=along, modes=4, preload="two")
        for own, along in ((other, turn[:, 0]), (model, "x"))
    )
    close([*found.periods, found.base_shear], [*expected.periods, expected.base_shear], 2e-4)


def test_a_member_through_nodes_is_its_pieces(seed):
    tables = storeyed_frame(seed, one_way=False)
    pieces = [
        member
        | {"name": member["name"] + "'" * number, "nodes": member["nodes"][number : number + 2]}
        for member in tables["members"]
        for number in range(len(member["nodes"]) - 1)
    ]
    models = model_of(tables), model_of(tables | {"members": pieces})
    close(*(moved(sb.static(own, "three")) for own in models), 2e-4, 1e-4)
    close(*(sb.buckling(own, "one", check_local=False).factors for own in models), 2e-4)
    close(*(sb.modal(own, modes=3, check_local=False).frequencies for own in models), 2e-4)


def test_small_loads_with_large_displacements(seed):
    model = model_of(storeyed_frame(seed, one_way=False), rtol=1e-2)
    found = sb.nonlinear(model, {"three": 1e-4}, steps=1, modes=2)
    close(moved(found) * 1e4, moved(sb.static(model, "three")), 1e-2, 1e-3)
    close(found.frequencies, sb.modal(model, modes=2, check_local=False).frequencies, 1e-2)


@pytest.mark.parametrize("one_way", [False, True])
def test_an_envelope_holds_every_pattern(seed, one_way):
    tables = storeyed_frame(seed, one_way=one_way)
    optional = [load for load in tables["loads"] if load.get("pattern")]
    for load in optional[2:]:
        load["pattern"] = False
    envelope = sb.envelope(model_of(tables), ["one", "four"])
    for number, load in enumerate(optional[:2]):
        load["case"] = f"part {number}"
    tables["loads"].append({"case": "live", "node": "E", "force": [0, 0, 0]})
    apart = model_of(tables)
    results = [
        sb.static(apart, {name: 1, "part 0": live * first, "part 1": live * second})
        for (name, live), first, second in product([("one", 1.5), ("four", -0.2)], [0, 1], [0, 1])
    ]
    for member, key in product(["P1Q1", "A1P1B1", "B"], ["My", "Vz", "uz"]):
        values = np.concatenate([result.members[member][key] for result in results])
        bounds = envelope.min.members[member][key].min(), envelope.max.members[member][key].max()
        close(bounds, [values.min(), values.max()], 2e-4, 2e-4)
    worst = max(results, key=lambda result: result.reactions["B0"].Fz).reactions["B0"]
    together = envelope.extremes.reactions["B0"]["Fz"]["max"]
    close([together[key] for key in ("Fx", "Fy", "Fz")], np.array(worst)[:3], 2e-4, 2e-4)


def test_combinations_that_are_added_up(seed):
    model = model_of(storeyed_frame(seed, one_way=False))
    found, expected = sb.static(model, each=True)["three"], sb.static(model, "three")
    close(moved(found), moved(expected), 2e-4, 1e-4)
    close(found.energy.total, expected.energy.total, 2e-4)
    close(np.array(found.at("P1Q1", 1.0)), np.array(expected.at("P1Q1", 1.0)), 2e-4, 1e-4)
    assert max(found.residuals.values()) < 1e-9
