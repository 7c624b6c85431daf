import numpy as np
import pytest

from vcts.workflows.cli import main


def simulate(out, *words):
    return main("simulate", ["scenario=emu", f"out={out}", *words])


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


@pytest.fixture(scope="module")
def run(tmp_path_factory, assert_released_columns):
    out = tmp_path_factory.mktemp("emu") / "运行 (1)"
    assert simulate(out, "controller=gpc", "emu.compare=false") == 0
    assert_released_columns(out, "emu", but=["variants.csv"])
    return out


def test_the_units_track_and_keep_their_spacing_as_the_paper_reports(run, read_rows):
    rows = read_rows(run / "convoy.csv")
    assert [(row["controller"], row["train"]) for row in rows] == [("gpc", n) for n in "012"]
    _, reference, _, *couplers, _ = table(run / "tracking.csv")
    _, positions, speeds, forces = np.stack([table(run / row["trajectory"]) for row in rows], 1)

    errors_kmh = 3.6 * np.abs(speeds - reference).max(axis=1)
    assert errors_kmh.max() <= 0.09
    assert [float(row["max_speed_error_kmh"]) for row in rows] == pytest.approx(errors_kmh)
    stretches = -np.diff(positions, axis=0) - 203 * np.array([[3 / 8], [2 / 8]])
    assert np.abs(stretches).max() <= 0.05
    pulls = 2e7 * stretches - 5e6 * np.diff(speeds, axis=0)
    assert np.abs(pulls - couplers).max() < 1
    for row, pull, stretch in zip(rows[1:], pulls, stretches, strict=True):
        assert float(row["max_spacing_error_m"]) == pytest.approx(abs(stretch).max(), abs=1e-9)
        assert float(row["max_coupler_tension_n"]) == pytest.approx(pull.max(), abs=1)
        assert float(row["max_coupler_compression_n"]) == pytest.approx(-pull.min(), abs=1)
    work_kwh = (forces[:, :-1].clip(0) * np.diff(positions)).sum(axis=1) / 3.6e6
    assert [float(row["energy_kwh"]) for row in rows] == pytest.approx(work_kwh)

    assert float(rows[0]["handover_s"]) < 10  # So these are GPC's figures, not PID's.
    assert reference[0] == reference[-1] == 0
    held = np.interp([25e3, 36e3, 58e3], positions[0], 3.6 * reference)
    assert held == pytest.approx([300, 250, 300], abs=0.2)
    assert "Coupler forces" in (run / "report.html").read_text(encoding="utf-8")


def test_the_written_log_gives_the_same_models(run, tmp_path, read_rows):
    log = run / "identification_log.csv"
    assert simulate(tmp_path, f"log={log}", "seed=5", "duration_s=20") == 0
    assert (tmp_path / "models.csv").read_bytes() == (run / "models.csv").read_bytes()
    variants = {row["variant"]: row["handover_s"] for row in read_rows(tmp_path / "variants.csv")}
    assert list(variants) == ["gpc", "one_model", "no_pid_start", "no_sharing", "pid_only"]
    assert (variants["no_pid_start"], variants["pid_only"]) == ("0.0", "")


@pytest.mark.parametrize(
    ("rows", "columns", "said"),
    [
        (100, 8, "Give at least 200"),
        (1, 8, "is too short"),
        (1000, 6, "no column 'force_2_n'"),
    ],
)
def test_a_short_or_incomplete_log_is_refused(run, tmp_path, capsys, rows, columns, said):
    lines = (run / "identification_log.csv").read_text().splitlines()[:rows]
    (log := tmp_path / "log.csv").write_text(
        "".join(",".join(line.split(",")[:columns]) + "\n" for line in lines)
    )
    assert simulate(tmp_path / "out", f"log={log}") == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["scenario=jinan", "controller=gpc"], "scenario=emu"),
        (["scenario=emu", "controller=mpc"], "from gpc"),
        (["scenario=emu", "disturbance=heavy"], "disturbance.speed_noise_mps"),
        (["scenario=emu", "emu.gpc.control_horizon=50"], "from 1 to 20"),
    ],
)
def test_what_makes_no_sense_is_refused_with_what_would_work(tmp_path, capsys, words, said):
    assert main("simulate", [*words, f"out={tmp_path}"]) == 2
    assert said in capsys.readouterr().err
