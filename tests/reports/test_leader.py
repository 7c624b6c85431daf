import io
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console
from scipy import stats

from vcts.physics import CRH3C, Gradient, InputError, Stop, Trajectory
from vcts.planning.drivers import Drive
from vcts.reports import figures
from vcts.reports.leader.plots import profile_image
from vcts.reports.leader.report import leader_section, leader_table
from vcts.reports.leader.results import LearningCurve, write_leader
from vcts.reports.leader.seeds import bootstrap_interval, interquartile_mean

AWKWARD = ["<b>A&B</b>", "=1+1", "$x_1$", "济南西"]


def missed(results):
    return {mark.name for mark in leader_section(results).marks if not mark.met}


def test_every_figure_can_be_recomputed_exactly_from_the_files(tmp_path, leg, trip, read_csv):
    write_leader(tmp_path, [trip(0.7, objective="net"), trip(1.0, "fastest")])
    table = read_csv(tmp_path / "leader.csv")
    for row, energy in zip(table, ["net_kwh", "energy_kwh"], strict=True):
        judged, best = (
            figures(leg, Trajectory(*np.loadtxt(tmp_path / row[key], delimiter=",", skiprows=1).T))
            for key in ("trajectory", "optimum_trajectory")
        )
        for name in set(row) & set(vars(judged)):
            assert float(row[name]) == getattr(judged, name)
        assert float(row["optimum_kwh"]) == best.energy_kwh
        ratio = getattr(judged, energy) / getattr(best, energy)
        assert float(row["gap_percent"]) == pytest.approx(100 * (ratio - 1))
    assert not (tmp_path / "summary.csv").exists()


def test_the_gap_keeps_its_sign_where_the_optimum_gains_energy(leg, trip):
    downhill = replace(leg, line=replace(leg.line, gradients=(Gradient(0.0, -0.02),)))
    coasting = downhill.drive(downhill.cells(), 0.0)
    net = replace(trip(0.02, leg=downhill, objective="net"), optimum=coasting)
    least, spent = net.optimum_figures.net_kwh, net.figures.net_kwh
    assert least < spent < 0
    assert net.gap_percent == pytest.approx(100 * (spent - least) / -least)

    traction = replace(net, objective="traction")
    assert traction.optimum_figures.energy_kwh == 0
    assert 0 < traction.gap_percent < np.inf
    assert replace(traction, drive=Drive(coasting)).gap_percent == 0


def test_net_energy_needs_an_efficiency(leg, trip):
    with pytest.raises(InputError, match="no traction efficiency"):
        trip(leg=replace(leg, train=CRH3C), objective="net")


def test_trips_on_different_legs_are_not_compared(leg, trip):
    with pytest.raises(InputError, match="one leg"):
        leader_section([trip(), trip(leg=replace(leg, train=CRH3C))])


def test_each_mark_can_be_missed_alone(trip):
    good = trip()
    run = good.drive.trajectory

    def altered(**changes):
        return replace(good, drive=Drive(replace(run, **changes)))

    assert missed([good, trip(late_s=0.9), trip(late_s=-4.9)]) == set()
    assert missed([good, trip(late_s=1.1)]) == {"Late"}
    assert missed([trip(late_s=-5.1)]) == {"Early"}
    assert missed([altered(force_n=run.force_n * 1.04)]) == {"Energy above the optimum"}
    assert missed([altered(position_m=np.append(run.position_m[:-1], 3999.9))]) == {"Stop error"}
    assert missed([altered(speed_mps=run.speed_mps * 1.001)]) == {"Overspeed"}
    assert missed([altered(speed_mps=np.append(run.speed_mps[:-1], 1.0))]) == {"Late"}
    assert missed([altered(force_n=run.force_n * np.nan)]) == {"Energy above the optimum"}


def test_drivers_are_held_only_to_what_they_aim_for(trip):
    assert missed([trip(1.0, "fastest", late_s=-60), trip(1.0, "random", late_s=60)]) == set()
    assert missed([trip(1.0, "cruise", late_s=60)]) == {"Late"}
    assert not leader_section([trip(1.0, "random")]).marks


@pytest.mark.parametrize("count", [1, 3, 5, 8, 11])
def test_the_interquartile_mean_is_scipys(count):
    values = np.random.default_rng(count).normal(size=count)
    assert interquartile_mean(values) == pytest.approx(stats.trim_mean(values, 0.25))


def test_the_interval_agrees_with_scipys_and_ignores_the_order():
    values = np.random.default_rng(1).normal(size=20)
    theirs = stats.bootstrap(
        [values],
        lambda sample, axis: stats.trim_mean(sample, 0.25, axis),
        method="percentile",
        random_state=np.random.default_rng(2),
    )
    assert bootstrap_interval(values) == pytest.approx(theirs.confidence_interval, abs=0.04)
    assert bootstrap_interval(values[::-1]) == bootstrap_interval(values)


def test_the_summary_trims_energy_but_not_safety(tmp_path, trip, read_csv):
    seeds = [trip(0.5 + i / 10, agent="dqn", seed=i, scheduled_s=300) for i in range(5)]
    run = seeds[4].drive.trajectory
    seeds[4] = replace(seeds[4], drive=Drive(replace(run, speed_mps=run.speed_mps * 1.1)))
    few = [trip(agent="ppo", seed=i, scheduled_s=300) for i in range(2)]
    write_leader(tmp_path, seeds + few)
    dqn, ppo = read_csv(tmp_path / "summary.csv")
    middle = sorted(result.gap_percent for result in seeds)[1:4]
    assert float(dqn["gap_iqm_percent"]) == pytest.approx(np.mean(middle))
    gaps = [result.gap_percent for result in seeds]
    mean = [float(dqn[f"gap_mean_{end}percent"]) for end in ("", "low_", "high_")]
    assert mean == pytest.approx([np.mean(gaps), *stats.ttest_1samp(gaps, 0).confidence_interval()])
    assert float(dqn["worst_overspeed_mps"]) == pytest.approx(3)
    assert (dqn["note"], ppo["note"][:18]) == ("", "fewer than 5 seeds")
    assert len(read_csv(tmp_path / "leader.csv")) == 7


def test_names_stay_text_in_the_files(tmp_path, trip, read_csv):
    names = [*AWKWARD, "../../up", "@SUM(1)", " -2", 'a,"b"\r=1', "DQN", "dqn"]
    write_leader(tmp_path, [trip(run=name, agent=name) for name in names])
    table = read_csv(tmp_path / "leader.csv")
    escaped = {"=1+1", "@SUM(1)", " -2"}
    assert [row["run"] for row in table] == ["'" * (name in escaped) + name for name in names]
    paths = {(tmp_path / row["trajectory"].lower()).resolve() for row in table}
    assert len(paths) == len(names)
    assert all(path.is_file() and path.parent.name == "trajectories" for path in paths)


def test_the_terminal_table_is_plain_and_fits(trip):
    results = [trip(agent="[red]x[/] :cat:\x1b[2J", late_s=2000.5), trip(agent="long" * 30)]
    console = Console(file=(screen := io.StringIO()), width=80)
    console.print(leader_table(results))
    assert "[red]x[/] :cat:" in screen.getvalue()
    assert "\x1b" not in screen.getvalue()
    assert "!+2000.50" in screen.getvalue()
    assert "…" not in screen.getvalue()


@pytest.mark.filterwarnings("error::UserWarning", "ignore:No font on this machine")
@pytest.mark.parametrize("names", [AWKWARD[:2], AWKWARD[2:]])
def test_names_stay_text_in_the_page_and_its_plots(leg, trip, render, names):
    stops = (Stop(0.0, names[0]), Stop(4000.0, names[1]))
    named = replace(leg, line=replace(leg.line, stops=stops))
    results = [trip(leg=named, agent=names[0], run=run, scheduled_s=300) for run in names]
    curves = [LearningCurve(names[0], [1, 2], [9.0, 1.0], [5.0, 0.0])]
    page = render(leader_section(results, curves), title=names[0], facts={"Run": names[1]})
    assert set(names) <= set(page.text_in("text")) & set(page.text_in("td"))
    assert (page.text_in("h1"), page.text_in("dd")) == ([names[0]], [names[1]])
    assert "<b>A" not in page.source
    image = profile_image(results)
    assert (image.dtype, image.shape[1:]) == (np.uint8, (900, 3))
    assert (image == (0x00, 0x72, 0xB2)).all(axis=2).any()


def test_thirty_policies_make_a_small_page(trip, render):
    results = [
        trip(0.5 + agent / 20 + seed / 100, agent=f"agent{agent}", seed=seed, scheduled_s=300)
        for agent in range(6)
        for seed in range(5)
    ]
    results += [trip(1.0, driver, scheduled_s=300) for driver in ("optimal", "cruise", "random")]
    page = render(leader_section(results))
    assert len(page.source) < 1e6
    assert {"agent5 ×5", "agent5, seed 4"} <= set(page.text_in("td"))
    assert leader_table(results).renderables[0].row_count == 9
