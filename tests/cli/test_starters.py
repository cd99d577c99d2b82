"""Each starter meets the hand estimate that its first lines give."""

import tomllib

import pytest
from building import close

import skfem_beams as sb
from skfem_beams.cli import main


@pytest.fixture
def analyses(tmp_path):
    def of(name):
        assert main(["example", name, "--out", str(tmp_path / "new")]) == 0
        results = sb.run(tmp_path / "new" / f"{name}.toml")
        assert not results.warnings
        return results.analyses

    return of


def test_beam(analyses):
    static, *_ = analyses("beam")
    load = 10e3 + 42.2 * 9.81
    close(static.members["A-M"].My[-1], -load * 6**2 / 8, 1e-3)
    close(static.displacements["M"].uz, -1.03 * 5 * load * 6**4 / (384 * 210e9 * 8356e-8), 5e-3)


def test_crane_runway(analyses):
    service, *_, influence = analyses("crane-runway")
    close(influence.envelope.min, -120e3 * (6 - 2.7 / 2) ** 2 / (2 * 6), 1e-6)
    # The forks take the torque of both wheels and of the surge, about the centroid at z = 0.04326.
    torque = 2 * 120e3 * 0.02 + 12e3 * (0.3 - 0.04326)
    close(service.reactions["A"].Mx + service.reactions["B"].Mx, torque, 1e-4)


def test_portal_frame(analyses):
    snow, envelope, winter, storm = analyses("portal-frame")
    close(snow.reactions["A"].Fz, 40e3, 1e-6)
    assert winter.governs
    assert 1 < winter.factors[0] < storm.factors[0]
    assert {own.case for own in envelope.utilisation.values()} == {"winter"}

    # Kleinlogel's two-hinged gable frame, with the printed second moments.
    k, m = 16270 / 33740 * 6 / 101**0.5, 1 + 1 / 6
    eaves = 4e3 * 20**2 * (3 + 5 * m) / (16 * (2 * (k + 1) + m + m * (1 + 2 * m)))
    members = [own.stated() | {"haunches": None} for own in snow.model.tables.members]
    plain = sb.static(snow.model.replaced(members=members), "snow")
    close([eaves, plain.at("left column", 6).My], 116e3, 1e-2)
    assert 1.03 * eaves < snow.at("left column", 6).My < 1.15 * eaves


def test_sheeted_purlin(analyses):
    suction, buckling, _ = analyses("sheeted-purlin")
    close([suction.reactions["B"].Fz, suction.at("purlin", 6).My], [-9e3, -5.4e3], 3e-3)
    assert buckling.factors[0] > 1


def test_braced_building(analyses):
    _, quake = analyses("braced-building")
    close(sb.check(quake.model).mass, 69.7e3 + 9.5e3, 2e-3)
    close(quake.base_shear, 143e3, 3e-2)


def test_blade(analyses):
    modal, campbell, gust, plies = analyses("blade")
    close(gust.reactions["root"].My, -96e3, 5e-3)
    close(campbell.frequencies[0], modal.frequencies[:4], 1e-4)
    assert modal.kinds[:3] == ["flap", "edge", "flap"]
    # At the root, a tube of radius 0.275 m.
    close(plies.max_strain[0], 96e3 * 0.275 / plies.EIz[0], 5e-2)


def test_laminated_tube(analyses):
    tip = analyses("laminated-tube")[0].displacements["tip"]
    close([tip.uz, tip.rx], [-1.01 * 18.6e-3, 0.0190], 5e-3)


def test_purlin(tmp_path):
    assert main(["example", "purlin", "--out", str(tmp_path)]) == 0
    model = sb.Model.from_file(tmp_path / "purlin.toml")
    strut, snow, uplift = (sb.buckling(model, case) for case in ("strut", "snow", "uplift"))
    assert [snow.kinds, uplift.kinds] == [["distortional + local"], ["local"]]
    rigid = sb.buckling(model.replaced(options={"theory": "shear"}), "strut", check_local=False)
    close(strut.factors, rigid.factors, 3e-2)
    close(sb.static(model, "snow").at("purlin", 2).My, -2e3, 1e-6)
    assert not model.warnings


def test_the_list_has_the_starters_tested_here(capsys):
    assert main(["example"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert names == [
        "beam",
        "blade",
        "braced-building",
        "crane-runway",
        "laminated-tube",
        "portal-frame",
        "purlin",
        "sheeted-purlin",
    ]


def test_a_file_is_never_overwritten(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "beam"]) == 0
    assert "members" in tomllib.loads((tmp_path / "beam.toml").read_text("utf-8"))
    (tmp_path / "beam.toml").write_text("mine")
    assert main(["example", "beam"]) == 2
    assert "beam.toml exists already" in capsys.readouterr().err
    assert (tmp_path / "beam.toml").read_text() == "mine"


@pytest.mark.parametrize("name", ["bean", "../beam"])
def test_an_unknown_name(name, tmp_path, capsys):
    assert main(["example", name, "--out", str(tmp_path / "new")]) == 2
    assert "did you mean 'beam'" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
