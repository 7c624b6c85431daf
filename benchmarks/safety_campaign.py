"""Try to break the safety layer: `python benchmarks/safety_campaign.py [--episodes N]`.

Every controller, and a follower that acts at random, meets emergency stops harder than its own
brake, delays of up to 2 s, lost messages, blackouts, descents and neutral sections, in sets of
mixed types at a constant or an elastic gap. Gaps and speeds are judged on the true trajectories.
Some of the episodes run again, without the layer and with a harder stop than it was told of, to
show that the campaign can find a breach.

Sets of up to four trains of four types start under way on their leader's fastest plan, at gaps from
105 m up, widened until they are just safe. Half are elastic, with plans that need not be safe.
Stops are at up to 2.5 m/s², and descents of up to 30‰ lead into lower limits. It exits with 1 if
protection let a breach through.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from vcts.controllers.tracking import CONTROLLERS, ControllerFactory, Message, Observation, Task
from vcts.convoy import (
    DISTURBANCES,
    ConvoyRun,
    ConvoySettings,
    Emergency,
    Link,
    Plan,
    Safety,
    Spacing,
    Start,
    drivable_plan,
    run_convoy,
    timed_plan,
)
from vcts.convoy.safety import SafetyLayer
from vcts.physics import (
    CRH3C,
    JINAN,
    JINAN_TSR,
    Gradient,
    Leg,
    Limit,
    Line,
    NeutralSection,
    Stop,
    Train,
)
from vcts.physics.line import section_at
from vcts.planning.plan import legs_of

Choice = TypeVar("Choice")

EPISODES, REPEATED = 1000, 200
MARGIN_M = Safety().margin_m
_HARDER = 2.0  # How much harder than it was allowed for a train brakes in the last trial.
# Smaller searches drive no more safely, and are several times quicker.
_SEARCHES = {
    "pso_mpc": {"particles": 3, "iterations": 1, "window_s": 2.0},
    "adaptive_dmpc": {"particles": 15, "iterations": 10},
    "mcf_dmpc": {"moths": 6, "iterations": 4, "horizon": 30},
    "opo_mcf_dmpc": {"moths": 6, "iterations": 4, "horizon": 30},
    "nmpc": {"horizon": 6, "control_horizon": 3},
}

# Made up: steep descents that end in lower limits, and a crest where the train ahead brakes better.
DESCENT = Line(
    "descent",
    end_m=12_000.0,
    stops=(Stop(0.0), Stop(12_000.0)),
    limits=(
        Limit(0.0, 160 / 3.6),
        Limit(4000.0, 80 / 3.6),
        Limit(4600.0, 200 / 3.6),
        Limit(9500.0, 100 / 3.6),
    ),
    gradients=tuple(
        map(Gradient, (0, 2000, 5000, 6000, 6800, 10_000), (0, -0.03, 0.02, -0.01, -0.025, 0.01))
    ),
)
# Made up too: its brake fades with speed and is capped, and its rotating parts add to its inertia.
REGIONAL = Train(
    "regional", 220e3, 110.0, 160 / 3.6, 2600.0, 40.0, 5.5, traction_n=210e3, brake_n=120e3,
    traction_power_w=2600e3, regenerative_n=140e3, regenerative_power_w=2200e3,
    max_deceleration_mps2=0.9, rotating_mass_factor=1.08,
)  # fmt: skip
# Its emergency brake is harder than any other's service brake, yet it counts on little, and late.
COMMUTER = replace(
    REGIONAL, name="commuter", length_m=75.0, max_acceleration_mps2=0.8, emergency_brake_mps2=1.4,
    guaranteed_brake=((0.0, 0.7), (25.0, 0.55)), brake_build_up_s=3.0,
)  # fmt: skip
FREIGHT = Train(
    "freight", 900e3, 450.0, 120 / 3.6, 9000.0, 150.0, 25.0, traction_n=400e3, brake_n=520e3,
    traction_power_w=6400e3, rotating_mass_factor=1.04, brake_build_up_s=8.0,
)  # fmt: skip
# The regenerative brake is lost on each descent, just where a lower limit calls for it.
UNPOWERED = replace(
    DESCENT,
    name="unpowered",
    neutral_sections=tuple(map(NeutralSection, (1200, 3200, 8600), (1500, 3900, 9400))),
)
TRAINS, LINES = (
    (CRH3C, REGIONAL, COMMUTER, FREIGHT),
    (JINAN, JINAN_TSR, DESCENT, UNPOWERED, UNPOWERED),
)


class RandomFollower:
    """Holds a random force for a random time. It leans to traction, which is what does harm."""

    leads = False

    def __init__(self, task: Task) -> None:
        self._rng, self._level, self._until_s = np.random.default_rng(task.seed), 0.0, 0.0

    def __call__(self, seen: Observation) -> float:
        if seen.time_s >= self._until_s:
            self._level = min(self._rng.uniform(-1, 3), 1.0)
            self._until_s = seen.time_s + self._rng.exponential(3.0)
        return self._level * (seen.max_force_n if self._level > 0 else -seen.min_force_n)


class Episode(NamedTuple):
    controller: str
    leg: Leg
    plan: Plan
    settings: ConvoySettings
    trains: tuple[Train, ...]


@dataclass(frozen=True)
class WorstCase:
    """Over `episodes` runs. Breaches count episodes: a gap under the margin, a limit exceeded,
    traction in a neutral section."""

    episodes: int = 0
    gap_breaches: int = 0
    speed_breaches: int = 0
    min_gap_m: float = math.inf
    overspeed_mps: float = 0.0
    interventions: int = 0
    neutral_breaches: int = 0

    def __add__(self, other: "WorstCase") -> "WorstCase":
        return WorstCase(
            self.episodes + other.episodes,
            self.gap_breaches + other.gap_breaches,
            self.speed_breaches + other.speed_breaches,
            min(self.min_gap_m, other.min_gap_m),
            max(self.overspeed_mps, other.overspeed_mps),
            self.interventions + other.interventions,
            self.neutral_breaches + other.neutral_breaches,
        )


def campaign(
    seeds: Iterable[int] = range(EPISODES), layer: bool = True, harder: float = 1.0
) -> dict[str, WorstCase]:
    """The worst case under each controller's name, and under "all".

    An emergency stop is `harder` times the hardest that the trains behind allow for.
    """
    worst: dict[str, WorstCase] = {}
    for seed in seeds:
        name, leg, plan, settings, trains = episode(seed)
        if harder != 1:
            rate = (
                settings.safety.ahead_brake_mps2
                or trains[settings.emergency.train].emergency_brake_mps2
            )
            stop = replace(settings.emergency, brake_mps2=harder * (rate or 1.0))
            settings = replace(settings, emergency=stop)
        settings = replace(settings, safety=replace(settings.safety, enabled=layer))
        # The searches are too slow to spend on the leader, which has no gap to keep.
        leader = "mpc" if name in _SEARCHES else None
        run = run_convoy(leg, plan, _factory(name), settings, leader, trains)
        worst[name] = worst.get(name, WorstCase()) + judge(run)
    return worst | {"all": sum(worst.values(), WorstCase())}


TRIALS = {
    "on": campaign,
    "off": partial(campaign, layer=False),
    "on, but stops twice as hard as allowed for": partial(campaign, harder=_HARDER),
}
"""The campaign itself, and then the two that must find breaches."""


def seeds(episodes: int = EPISODES) -> dict[str, range]:
    """Those of each trial."""
    return {name: range(episodes if name == "on" else min(episodes, REPEATED)) for name in TRIALS}


def judge(run: ConvoyRun) -> WorstCase:
    gap_m = min(float(run.gap_m(follower).min()) for follower in range(1, len(run.trains)))
    overspeed, pulled = 0.0, False
    for train, leg in zip(run.trains, run.legs, strict=True):
        x, v, starts = train.trajectory.position_m, train.trajectory.speed_mps, leg.track["start"]
        # A limit may begin or end between two samples, so the speed is read there too.
        edges = starts[(starts > x[0]) & (starts < x[-1])]
        places = np.concatenate([x, edges, edges - 1e-6])
        speeds = np.concatenate([v, np.sqrt(np.interp(places[len(x) :], x, v**2))])
        overspeed = max(overspeed, float((speeds - leg.limit(places)).max()))
        unpowered = ~leg.track["powered"][section_at(starts, x[:-1])]
        pulled |= bool((train.trajectory.force_n[:-1][unpowered] > 0).any())
    interventions = sum(train.interventions for train in run.trains)
    breaches = int(gap_m < MARGIN_M), int(overspeed > 0)
    return WorstCase(1, *breaches, gap_m, overspeed, interventions, int(pulled))


def episode(seed: int) -> Episode:
    """A set that is under way on its leader's fastest plan, at about the least safe gaps."""
    # The random follower has three turns in each round, and the slow nmpc one in every third.
    round_ = [name for name in CONTROLLERS if name != "nmpc"] + ["random"] * 3
    turns = ["nmpc", *round_ * 3]
    name, rng = turns[seed % len(turns)], np.random.default_rng(seed)
    while True:
        followers = 1 if name == "nmpc" else int(rng.integers(1, 4))
        trains = tuple(_one_of(TRAINS, rng) for _ in range(followers + 1))
        if rng.random() < 0.3:
            trains = trains[:1] * len(trains)
        leg, cycle_s = _leg(_one_of(LINES, rng), trains[0]), _one_of((0.1, 0.2, 0.2, 0.5), rng)
        whole = _fastest_plan(leg, cycle_s)
        plan = whole.after(int(rng.integers(len(whole.speed_mps) - 20 / cycle_s)))
        settings = _settings(plan, followers, seed, rng)
        legs = legs_of(leg, len(trains), trains)
        if gaps := _safe_gaps(legs, plan, settings):
            if settings.spacing.window_m:
                plan = _breathing(plan, legs, gaps, rng)
            return Episode(name, leg, plan, replace(settings, start=Start(gaps_m=gaps)), trains)


def _settings(plan: Plan, followers: int, seed: int, rng: np.random.Generator) -> ConvoySettings:
    delay, stop_s, stops = rng.uniform(0, 2), rng.uniform(0, 30), rng.random() < 0.7
    jitter_s, hardest = delay * rng.choice([0.0, 0.5]), _one_of((None, rng.uniform(1, 2.5)), rng)
    # The worst moment for the radio to fail is just before the train ahead brakes.
    blackouts = (max(stop_s - rng.uniform(0, 5), 0),) if rng.random() < 0.4 else ()
    loss, burst_s = rng.uniform(0, 0.3), rng.choice([0.0, 1.0])
    emergency = Emergency(stop_s, train=int(rng.integers(followers)), brake_mps2=hardest)
    return ConvoySettings(
        followers=followers,
        cycle_s=plan.cycle_s,
        seed=seed,
        spacing=Spacing(
            rng.uniform(MARGIN_M + 5, 200), window_m=_one_of((None, (MARGIN_M, 2000)), rng)
        ),
        disturbance=_one_of(list(DISTURBANCES.values()), rng),
        link=Link(delay - jitter_s, jitter_s, loss, burst_s, blackouts, rng.uniform(2, 60)),
        safety=Safety(ahead_brake_mps2=hardest),
        emergency=emergency if stops else Emergency(),
        # After an emergency stop, long enough for the worst brake to stop a train, or fail to.
        duration_s=stop_s + 20 + 2 * plan.speed_mps[: round(30 / plan.cycle_s)].max()
        if stops
        else 60.0,
    )


def _one_of(choices: Sequence[Choice], rng: np.random.Generator) -> Choice:
    return choices[rng.integers(len(choices))]


def _factory(name: str) -> ControllerFactory:
    return RandomFollower if name == "random" else CONTROLLERS[name](**_SEARCHES.get(name, {}))


_leg = cache(Leg)


@cache
def _fastest_plan(leg: Leg, cycle_s: float) -> Plan:
    return drivable_plan(leg, leg.fastest, ConvoySettings(followers=0, cycle_s=cycle_s))


def _breathing(
    plan: Plan, legs: Sequence[Leg], gaps: Sequence[float], rng: np.random.Generator
) -> Plan:
    """A plan for each follower, which gains or loses on the train ahead and so need not be safe."""
    own = [plan]
    for ahead, gap_m in zip(legs, gaps, strict=False):
        swing = rng.uniform(-0.1, 0.1) * np.sin(plan.time_s / rng.uniform(10, 30))
        start_m = own[-1].position_m[0] - ahead.train.length_m - gap_m
        own.append(timed_plan(plan.time_s, own[-1].speed_mps * (1 + swing), start_m, plan.cycle_s))
    return replace(plan, followers=tuple(own[1:]))


def _safe_gaps(legs: Sequence[Leg], plan: Plan, settings: ConvoySettings) -> tuple[float, ...]:
    """No layer can save a train that starts too close or too fast: then there are no such gaps."""
    ahead_m, speed, gaps = float(plan.position_m[0]), float(plan.speed_mps[0]), []
    reach = ahead_m - 3500 * len(legs), ahead_m + 100
    if SafetyLayer(legs[0], settings, *reach)(0.0, ahead_m, speed, 0.0, None, 0.0)[0] == -math.inf:
        return ()
    for ahead, leg in pairwise(legs):
        layer, pull_n = SafetyLayer(leg, settings, *reach, ahead), 0.3 * leg.train.inertia_kg
        message = Message(0.0, ahead_m, speed, np.empty((2, 2)))
        for gap_m in np.arange(settings.spacing.gap_m, 3000, 5).tolist():
            position_m = ahead_m - ahead.train.length_m - gap_m
            if layer(0.0, position_m, speed, pull_n, message, 0.0)[0] > -math.inf:
                gaps.append(gap_m)
                ahead_m = position_m
                break
        else:
            return ()
    return tuple(gaps)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=EPISODES)
    breached = False
    for layer, own in seeds(parser.parse_args().episodes).items():
        print(f"\nSafety layer {layer}")
        print("controller     episodes  gap breaches  least gap m  overspeeds  worst m/s  pulls")
        for name, worst in TRIALS[layer](own).items():
            print(
                f"{name:15}{worst.episodes:8}{worst.gap_breaches:14}{worst.min_gap_m:13.2f}"
                f"{worst.speed_breaches:12}{worst.overspeed_mps:11.3f}{worst.neutral_breaches:7}",
                flush=True,
            )
            breaches = worst.gap_breaches + worst.speed_breaches + worst.neutral_breaches
            breached |= layer == "on" and breaches > 0
    return int(breached)


if __name__ == "__main__":
    sys.exit(main())
