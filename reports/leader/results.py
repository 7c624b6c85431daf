"""One train's trips against the optimum, and the files that record them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...physics import Leg, Stop, Trajectory
from ...planning.drivers.driver import Drive, Objective, require_objective
from ..csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..failures import Failure, failure_columns, gravest_first, overrun, stall
from ..grouping import grouped
from ..judge import Figures, figures
from .seeds import ENOUGH_SEEDS, bootstrap_interval, interquartile_mean, mean_interval


@dataclass(frozen=True)
class LeaderResult:
    """One driver's trip to one timetable. A learned driver is called "policy"."""

    leg: Leg
    driver: str
    scheduled_s: float
    drive: Drive
    optimum: Trajectory
    objective: Objective = "traction"
    run: str = ""
    agent: str = ""
    seed: int | None = None

    def __post_init__(self) -> None:
        require_objective(self.objective, self.leg.train)

    @cached_property
    def figures(self) -> Figures:
        """What the driven trip measures: time, energy, stop and comfort."""
        return figures(self.leg, self.drive.trajectory)

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """A stall or an overrun."""
        return failures_of(self.leg, self.drive.trajectory)

    @property
    def stalled(self) -> bool:
        """Then its time and its energy say nothing about the trip."""
        return any(each.kind == "stall" for each in self.failures)

    @cached_property
    def optimum_figures(self) -> Figures:
        """The same measures of the optimal trip."""
        return figures(self.leg, self.optimum)

    @property
    def fastest_s(self) -> float:
        """The leg's minimum running time."""
        return self.leg.fastest_s

    @property
    def stops(self) -> Sequence[Stop]:
        """The two at the leg's ends."""
        return self.leg.line.stops[self.leg.index : self.leg.index + 2]

    @property
    def more_columns(self) -> Row:
        """What another kind of trip adds to its row of leader.csv."""
        return {}

    @property
    def arrival_error_s(self) -> float:
        """Positive when late."""
        return self.figures.time_s - self.scheduled_s

    @property
    def objective_kwh(self) -> float:
        """The trip's traction work or net energy, whichever is minimised."""
        return self.figures.spent_kwh(self.objective)

    @property
    def optimum_objective_kwh(self) -> float:
        """The optimum's energy, counted in the same way."""
        return self.optimum_figures.spent_kwh(self.objective)

    @cached_property
    def gap_base_kwh(self) -> float:
        """What `gap_percent` is a share of: the optimum's energy, unless that is tiny."""
        return gap_base_kwh(self.leg, self.optimum_objective_kwh)

    @cached_property
    def gap_percent(self) -> float:
        """The energy spent above the optimum's, as a share of `gap_base_kwh`."""
        return 100 * (self.objective_kwh - self.optimum_objective_kwh) / self.gap_base_kwh

    @property
    def learned(self) -> bool:
        """Whether a trained policy drove, rather than a baseline."""
        return self.driver == "policy"

    @property
    def family(self) -> str:
        """What the seeds of one agent have in common."""
        return self.agent if self.learned and self.agent else self.driver


@dataclass(frozen=True)
class LearningCurve:
    """Validation during training. Curves with one label are the seeds of one agent."""

    label: str
    steps: Sequence[float]
    gap_percent: Sequence[float]
    arrival_error_s: Sequence[float]


def failures_of(leg: Leg, run: Trajectory) -> tuple[Failure, ...]:
    """Of a lone train that is to stop at the end of the leg."""
    return gravest_first([stall(leg, run, leg.end_m), overrun(run, leg.end_m)])


def gap_base_kwh(leg: Leg, optimum_kwh: float) -> float:
    """The size of the optimum. Downhill that can vanish, so it has a floor."""
    return max(abs(optimum_kwh), 0.01 * figures(leg, leg.fastest).energy_kwh, 1e-3)


def seed_groups(results: Iterable[LeaderResult]) -> list[list[LeaderResult]]:
    """The trips of each agent or driver to each timetable, by rising timetable."""
    ordered = sorted(results, key=lambda result: result.scheduled_s)
    return list(grouped(ordered, lambda one: (one.scheduled_s, one.learned, one.family)).values())


def seed_gaps(trips: Iterable[LeaderResult]) -> list[float]:
    """A policy's timetables are not independent, so each seed counts once, with their mean."""
    policies = grouped(trips, lambda result: (result.run, result.seed)).values()
    return [sum(one.gap_percent for one in policy) / len(policy) for policy in policies]


def write_leader(out: Path, results: Sequence[LeaderResult]) -> None:
    """Write leader.csv, the trajectories and, if an agent has several seeds, summary.csv."""
    folder = TrajectoryFolder(out)
    paths = [folder.write(result.drive.trajectory, _file_name(result)) for result in results]
    rows = [
        _row(result, path, folder.write(result.optimum, f"optimum {result.scheduled_s:g}s"))
        for result, path in zip(results, paths, strict=True)
    ]
    write_rows(out / "leader.csv", rows)
    agents = seed_groups(result for result in results if result.learned)
    if any(len(seeds) > 1 for seeds in agents):
        write_rows(out / "summary.csv", [_summary_row(seeds) for seeds in agents])


def _file_name(result: LeaderResult) -> str:
    seed = "" if result.seed is None else f"seed{result.seed}"
    return f"leader {result.driver} {result.agent} {seed} {result.scheduled_s:g}s"


def _row(result: LeaderResult, trajectory: str, optimum_trajectory: str) -> Row:
    """A row of leader.csv: one driver at one running time, or on a whole journey.

    `driver`: Its name. Every learned one is "policy".
    `run`, `agent`, `seed`: Where a policy came from.
    `scheduled_s`: The running time.
    `objective`: The energy that is minimised and compared: traction or net.
    `optimum_kwh`, `optimum_net_kwh`: Traction work and net energy of the optimum. On a journey it
        suffers the same delays.
    `gap_percent`: Excess energy, 100 (energy - the optimum's) / gap_base_kwh. It can be negative
        for a late trip, and is empty for a stalled one.
    `gap_base_kwh`: The size of the optimum's energy. Downhill that can vanish, so this is at least
        1% of the fastest run's traction work, and 0.001 kWh.
    `intervention_share`: The share of decisions that the shield or a fallback changed.
    `trajectory`, `optimum_trajectory`: Files, relative to the run folder.
    `undelayed_optimum_kwh`, `even_supplement_kwh`: On a journey, the optimum in the objective
        without the delays, and with an even supplement on every leg.
    """
    judged, optimum = result.figures, result.optimum_figures
    return {
        "driver": result.driver,
        "scheduled_s": result.scheduled_s,
        "time_s": judged.time_s,
        "stop_error_m": judged.stop_error_m,
        "energy_kwh": judged.energy_kwh,
        "optimum_kwh": optimum.energy_kwh,
        "gap_percent": None if result.stalled else result.gap_percent,
        "overspeed_mps": judged.overspeed_mps,
        "mean_jerk_mps3": judged.mean_jerk_mps3,
        "intervention_share": result.drive.intervention_share,
        "trajectory": trajectory,
        "arrived": judged.arrived,
        "objective": result.objective,
        "net_kwh": judged.net_kwh,
        "optimum_net_kwh": optimum.net_kwh,
        "gap_base_kwh": result.gap_base_kwh,
        "optimum_trajectory": optimum_trajectory,
        "run": result.run,
        "agent": result.agent,
        "seed": result.seed,
        **leg_columns(result.leg),
        **result.more_columns,
        **failure_columns(result.failures),
    }


def _summary_row(seeds: Sequence[LeaderResult]) -> Row:
    """A row of summary.csv: the seeds of one agent at one running time.

    `gap_mean_percent`, `gap_mean_low_percent`, `gap_mean_high_percent`: The mean excess energy, and
        its 95% interval by Student's t. Intervals are empty for a single seed.
    `gap_iqm_percent`, `energy_iqm_kwh`: Interquartile means, without the lowest and the highest
        quarter of the seeds, rounded down.
    `gap_low_percent`, `gap_high_percent`: The 95% bootstrap interval of gap_iqm_percent, from
        resamples with a fixed seed.
    `gap_min_percent`, `gap_max_percent`: The best and the worst seed.
    `worst_stop_error_m`, `worst_overspeed_mps`: The largest of any seed, never trimmed.
    `earliest_arrival_s`, `latest_arrival_s`: The extremes of time_s - scheduled_s.
    `note`: A warning that a seed has stalled, or that there are fewer than five.
    """
    gaps = [result.gap_percent for result in seeds]
    low, high = bootstrap_interval(gaps) if len(seeds) > 1 else (None, None)
    mean_low, mean_high = mean_interval(gaps) if len(seeds) > 1 else (None, None)
    few, stalled = len(seeds) < ENOUGH_SEEDS, sum(result.stalled for result in seeds)
    notes = [f"{stalled} stalled, so the energies mean nothing"] * bool(stalled)
    notes += [f"fewer than {ENOUGH_SEEDS} seeds: the bootstrap is too narrow"] * few
    return {
        "agent": seeds[0].family,
        "scheduled_s": seeds[0].scheduled_s,
        "seeds": len(seeds),
        "gap_iqm_percent": float(interquartile_mean(gaps)),
        "gap_low_percent": low,
        "gap_high_percent": high,
        "gap_min_percent": min(gaps),
        "gap_max_percent": max(gaps),
        "energy_iqm_kwh": float(interquartile_mean([one.figures.energy_kwh for one in seeds])),
        "worst_stop_error_m": max((one.figures.stop_error_m for one in seeds), key=abs),
        "earliest_arrival_s": min(one.arrival_error_s for one in seeds),
        "latest_arrival_s": max(one.arrival_error_s for one in seeds),
        "worst_overspeed_mps": max(one.figures.overspeed_mps for one in seeds),
        "note": "; ".join(notes),
        "gap_mean_percent": sum(gaps) / len(gaps),
        "gap_mean_low_percent": mean_low,
        "gap_mean_high_percent": mean_high,
    }
