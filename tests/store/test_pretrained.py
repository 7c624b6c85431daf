from vcts.workflows.cli import main

OPTIMA_KWH = {840: 91.06, 900: 82.06, 960: 74.83, 1020: 68.93}


def test_the_shipped_policy_meets_the_leaders_marks(read_rows, tmp_path):
    assert main("evaluate", ["run=pretrained", "drivers=[policy]", f"out={tmp_path}"]) == 0
    rows = read_rows(tmp_path / "leader.csv")
    for row, (scheduled_s, optimum_kwh) in zip(rows, OPTIMA_KWH.items(), strict=True):
        assert 0.999 < float(row["energy_kwh"]) / optimum_kwh < 1.005
        assert abs(float(row["time_s"]) - scheduled_s) < 1
        assert abs(float(row["stop_error_m"])) < 0.05


def test_a_set_behind_it_meets_the_sets_marks(read_rows, tmp_path):
    assert main("simulate", ["run=pretrained", "env.times=[900]", f"out={tmp_path}"]) == 0
    leader, *followers = read_rows(tmp_path / "convoy.csv")
    for row in (leader, *followers):
        assert abs(float(row["stop_error_m"])) < 0.05
        assert abs(float(row["time_s"]) - 900) < 5
        assert float(row["energy_kwh"]) < 1.03 * float(row["plan_kwh"])
        assert float(row["peak_jerk_mps3"]) < 0.8
    assert len(followers) == 2
    assert all(float(row["mean_spacing_error_m"]) < 0.05 for row in followers)
    assert all(float(row["min_safety_margin_m"]) > 0 for row in followers)
