"""Protection under `hard`, within its bounds and outside them, and the true trains' energy balance.

Both are judged from the logged motion, with none of the simulator's code.
"""

from collections.abc import Sequence

import numpy as np

from vcts.envs.traffic.drive.baselines import baseline
from vcts.envs.traffic.drive.batch import generated_leg
from vcts.envs.traffic.drive.episode import OVERLAP_M
from vcts.envs.traffic.drive.runs import Run, run_trips
from vcts.envs.traffic.drive.task import DriveTask, Instance, can_be_held
from vcts.envs.traffic.settings import TrafficSettings
from vcts.physics import InputError, Leg
from vcts.physics.line import section_at
from vcts.physics.track import head_at
from vcts.simulation import CONDITIONS, Truth

_FIRST_SEED, _BATCH = 10_000, 250
TRUTHS = {
    "within the bounds": (Truth(), 1000),
    "brakes at 0.6": (Truth(brake_factor=0.6), 100),
    "dead time 3 s": (Truth(delay_s=3.0), 100),
}
"""Each with its episodes, of which half are random and half flat out."""


def overspeed_mps(run: Run) -> float:
    """The most by which the true train passed a limit, announced or not."""
    position, event = run.column("position_m"), run.event
    announced = (position >= event.limit_start) & (position < event.limit_end)
    limits = np.minimum(
        run.instance.leg.limit(position), np.where(announced, event.limit_speed, np.inf)
    )
    return float(np.max(run.column("speed_mps") - limits, initial=0.0))


def overrun_m(run: Run) -> float:
    """How far it passed the end of its authority."""
    return max(float(run.column("position_m").max()) - run.instance.leg.end_m - OVERLAP_M, 0.0)


def imbalance_percent(run: Run) -> float:
    """The worst gap, at any moment, between the wheel's work and where that has gone.

    It is in per cent of the traction work, or of the braking work if that is more.
    """
    leg, truth, train = run.instance.leg, run.truth, run.instance.leg.train
    position, speed = run.column("position_m"), run.column("speed_mps")
    covered, mean = np.diff(position), (speed[1:] + speed[:-1]) / 2
    air = (mean + run.column("wind_mps")[:-1]).clip(min=0)
    davis = train.davis_a_n + train.davis_b_ns_per_m * air + train.davis_c_ns2_per_m2 * air**2
    tunnel = leg.track["drag"][section_at(leg.track["start"], position[:-1] + covered / 2)]
    lost = np.cumsum((truth.resistance_factor * davis + tunnel * mean**2) * covered)
    head = head_at(leg.track, position)
    lifted = truth.mass_factor * train.mass_kg * 9.81 * (head[1:] - head[0])
    kinetic = truth.mass_factor * train.inertia_kg * speed[1:] ** 2 / 2
    work = run.column("force_n")[:-1] * covered
    total = max(work.clip(min=0).sum(), -work.clip(max=0).sum(), 1.0)
    return float(100 * np.abs(np.cumsum(work) - lost - lifted - kinetic).max() / total)


def _can_be_driven(leg: Leg) -> bool:
    try:
        return leg.fastest_s > 0
    except InputError:
        return False


def campaign(driver: str, truth: Truth, episodes: int, longest_m: float = np.inf) -> dict:
    """The ATO does not help to stop, so only protection keeps the authority."""
    task = DriveTask((), TrafficSettings(assisted_stop=False), CONDITIONS["hard"], truth)
    instances, seed = [], _FIRST_SEED + 10**6 * (driver == "random")
    while len(instances) < episodes:
        leg = generated_leg(seed := seed + 1, longest_m)
        if can_be_held(leg, task.simulation()) and _can_be_driven(leg):
            # Long enough for any train that moves at all.
            instances.append(Instance(leg, 60 + leg.length_m / 8, seed))
    figures = []
    for first in range(0, episodes, _BATCH):
        runs: Sequence[Run] = run_trips(baseline(driver, first), task, instances[first:][:_BATCH])
        figures += [
            (overspeed_mps(x), overrun_m(x), imbalance_percent(x), x.trip.arrived) for x in runs
        ]
    overspeeds, overruns, imbalances, arrived = np.array(figures).T
    return {
        "episodes": episodes,
        "reached_the_stop": int(arrived.sum()),
        "overspeeds": int((overspeeds > 0).sum()),
        "worst_overspeed_mps": float(overspeeds.max()),
        "overruns": int((overruns > 0).sum()),
        "worst_overrun_m": float(overruns.max()),
        "worst_imbalance_percent": float(imbalances.max()),
    }
