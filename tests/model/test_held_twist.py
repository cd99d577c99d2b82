from building import FORKS, midline_i

import skfem_beams as sb


def test_a_held_joist_that_clamps_its_girder_is_a_warning():
    def codes(*released):
        joist = {"name": "joist", "nodes": ["M", "C"], "releases": {"start": ["pinned", *released]}}
        section = midline_i(0.3, 0.15, 0.01, 0.007)
        model = sb.Model(
            nodes={"A": [0, 0, 0], "M": [2, 0, 0], "B": [8, 0, 0], "C": [2, 6, 0]},
            members=[own | {"section": section} for own in ({"nodes": [*"AMB"]}, joist)],
            supports=[
                *FORKS,
                {"node": "C", "hold": "uz"},
                {"member": "joist", "hold": ["uy", "rx"], "axes": "local"},
            ],
        )
        return [doubt.code for doubt in model.doubts]

    assert (codes(), codes("rx")) == (["held-twist"], [])
