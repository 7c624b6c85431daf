"""Try to break the safety layer: `python benchmarks/safety_campaign.py [--episodes N]`.

Every controller, and a follower that acts at random, meets emergency stops, delays of up to 2 s,
lost messages, blackouts, unequal trains and descents. The same episodes run with the layer on and
off. Gaps and speeds are judged on the true trajectories.
"""

import argparse
import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from vcts.controllers.tracking import (
    CONTROLLERS,
    ControllerFactory,
    Message,
    Observation,
    Task,
    controller_named,
)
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
)
from vcts.convoy.safety import SafetyLayer
from vcts.physics import CRH3C, JINAN, JINAN_TSR, Gradient, Leg, Limit, Line, Stop, Train

EPISODES = 1000
MARGIN_M = Safety().margin_m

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
LEGS = (Leg(JINAN, CRH3C), Leg(JINAN_TSR, CRH3C), Leg(DESCENT, CRH3C), Leg(DESCENT, REGIONAL))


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


@dataclass(frozen=True)
class WorstCase:
    """Over `episodes` runs. Breaches count episodes: a gap under the margin, a limit exceeded."""

    episodes: int = 0
    gap_breaches: int = 0
    speed_breaches: int = 0
    min_gap_m: float = math.inf
    overspeed_mps: float = 0.0
    interventions: int = 0

    def __add__(self, other: "WorstCase") -> "WorstCase":
        return WorstCase(
            self.episodes + other.episodes,
            self.gap_breaches + other.gap_breaches,
            self.speed_breaches + other.speed_breaches,
            min(self.min_gap_m, other.min_gap_m),
            max(self.overspeed_mps, other.overspeed_mps),
            self.interventions + other.interventions,
        )


def campaign(seeds: Iterable[int] = range(EPISODES), layer: bool = True) -> dict[str, WorstCase]:
    """The worst case under each controller's name, and under "all"."""
    worst: dict[str, WorstCase] = {}
    for seed in seeds:
        name, leg, plan, settings = episode(seed)
        factory: ControllerFactory = RandomFollower if name == "random" else controller_named(name)
        # IPOPT is too slow to spend on the leader, which has no gap to keep.
        leader = "mpc" if name == "nmpc" else None
        run = run_convoy(leg, plan, factory, replace(settings, safety=Safety(layer)), leader)
        worst[name] = worst.get(name, WorstCase()) + judge(run)
    return worst | {"all": sum(worst.values(), WorstCase())}


def judge(run: ConvoyRun) -> WorstCase:
    gap_m = min(float(run.gap_m(follower).min()) for follower in range(1, len(run.trains)))
    overspeed = 0.0
    for train in run.trains:
        x, v = train.trajectory.position_m, train.trajectory.speed_mps
        # A limit may begin or end between two samples, so the speed is read there too.
        edges = run.leg.track["start"][
            (run.leg.track["start"] > x[0]) & (run.leg.track["start"] < x[-1])
        ]
        places = np.concatenate([x, edges, edges - 1e-6])
        speeds = np.concatenate([v, np.sqrt(np.interp(places[len(x) :], x, v**2))])
        overspeed = max(overspeed, float((speeds - run.leg.limit(places)).max()))
    interventions = sum(train.interventions for train in run.trains)
    return WorstCase(1, int(gap_m < MARGIN_M), int(overspeed > 0), gap_m, overspeed, interventions)


def episode(seed: int) -> Episode:
    """A set that is under way on its fastest plan, at about the least gaps that are still safe."""
    # The random follower has three turns in each round, and the slow nmpc one in every third.
    round_ = [name for name in CONTROLLERS if name != "nmpc"] + ["random"] * 3
    turns = ["nmpc", *round_ * 3]
    name, rng = turns[seed % len(turns)], np.random.default_rng(seed)
    while True:
        leg, kind = (
            LEGS[rng.integers(len(LEGS))],
            list(DISTURBANCES)[rng.integers(len(DISTURBANCES))],
        )
        followers = 1 if name == "nmpc" else int(rng.integers(1, 4))
        whole, delay = _fastest_plan(leg, kind), rng.uniform(0, 2)
        first = int(rng.integers(len(whole.speed_mps) - 200))
        plan = Plan(whole.cycle_s, whole.position_m[first:], whole.speed_mps[first:])
        jitter_s, stop_s = delay * rng.choice([0.0, 0.5]), rng.uniform(0, 30)
        emergency = Emergency(stop_s, train=int(rng.integers(followers)))
        stops = rng.random() < 0.7
        settings = ConvoySettings(
            followers=followers,
            seed=seed,
            spacing=Spacing(rng.uniform(MARGIN_M + 5, 200)),
            disturbance=DISTURBANCES[kind],
            link=Link(
                delay=delay - jitter_s,
                jitter_s=jitter_s,
                loss=rng.uniform(0, 0.3),
                burst_s=rng.choice([0.0, 1.0]),
                # The worst moment for the radio to fail is just before the train ahead brakes.
                blackout_starts_s=(max(stop_s - rng.uniform(0, 5), 0),)
                if rng.random() < 0.4
                else (),
                blackout_s=rng.uniform(2, 60),
            ),
            emergency=emergency if stops else Emergency(),
            # After an emergency stop, long enough to stand, and then to be run into.
            duration_s=stop_s + 15 + 1.4 * plan.speed_mps[:300].max() if stops else 60.0,
        )
        if gaps := _safe_gaps(leg, plan, settings):
            return Episode(name, leg, plan, replace(settings, start=Start(gaps_m=gaps)))


@cache
def _fastest_plan(leg: Leg, disturbance: str) -> Plan:
    return drivable_plan(leg, leg.fastest, ConvoySettings(disturbance=DISTURBANCES[disturbance]))


def _safe_gaps(leg: Leg, plan: Plan, settings: ConvoySettings) -> tuple[float, ...]:
    """No layer can save a train that starts too close or too fast: then there are no such gaps."""
    ahead_m, speed = float(plan.position_m[0]), float(plan.speed_mps[0])
    layer = SafetyLayer(leg, settings, ahead_m - 4000, ahead_m + 100)
    pull_n, gaps = 0.3 * leg.train.inertia_kg, []
    if layer(0.0, ahead_m, speed, 0.0, None, 0.0)[0] == -math.inf:
        return ()
    for _ in range(settings.followers):
        message = Message(0.0, ahead_m, speed, np.empty((2, 2)))
        for gap_m in np.arange(settings.spacing.gap_m, 1000, 5).tolist():
            position_m = ahead_m - leg.train.length_m - gap_m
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
    seeds, breached = range(parser.parse_args().episodes), False
    print("layer controller     episodes  gap breaches  least gap m  overspeeds  worst m/s")
    for layer in (True, False):
        for name, worst in campaign(seeds, layer).items():
            print(
                f"{'on' if layer else 'off':6}{name:15}{worst.episodes:8}{worst.gap_breaches:14}"
                f"{worst.min_gap_m:13.2f}{worst.speed_breaches:12}{worst.overspeed_mps:11.3f}",
                flush=True,
            )
            breached |= layer and worst.gap_breaches + worst.speed_breaches > 0
    return int(breached)


if __name__ == "__main__":
    sys.exit(main())
