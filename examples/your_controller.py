"""Your own controller in a set.

A controller is built from a `Task`, which is what a train knows before it leaves. In each cycle it
is called with an `Observation` and answers with a force. This one is cooperative adaptive cruise
control (CACC): it copies the acceleration that the train ahead announces by V2V, and corrects the
gap. It runs beside `mpc` over a slow and lossy radio, and the script writes a replay of both.

The safety layer is a shield around whatever you return. Set both gains to zero, or return
`seen.max_force_n`: the errors grow and the layer steps in, but the safe distance holds.
"""

from pathlib import Path

from vcts.controllers.tracking import Observation, Task, expected_motion
from vcts.convoy import ConvoySettings, Link, drivable_plan, run_convoy
from vcts.formats import read_line, read_train
from vcts.physics import Leg
from vcts.planning.drivers import optimal
from vcts.reports import Section, figures, replay_of, write_report

GAP_GAIN_PER_S2, SPEED_GAIN_PER_S = 0.3, 1.0


class Cacc:
    leads = False  # It needs a train ahead, so `mpc` drives the leader.

    def __init__(self, task: Task) -> None:
        self.task = task

    def __call__(self, seen: Observation) -> float:
        task, train, speed = self.task, self.task.leg.train, seen.speed_mps
        assert seen.ahead is not None
        # The newest message may be old: carry its forecast on to now and to the next cycle.
        (front_m, _), (ahead_mps, next_mps) = expected_motion(seen.ahead, task.plan, seen.time_s, 1)
        gap_m = front_m - train.length_m - seen.position_m
        acceleration = (
            (next_mps - ahead_mps) / task.cycle_s
            + GAP_GAIN_PER_S2 * (gap_m - task.spacing.gap_m)
            + SPEED_GAIN_PER_S * (ahead_mps - speed)
        )
        # Gradients are left to the feedback, which is where `mpc` does better.
        resistance_n = (
            train.davis_a_n + train.davis_b_ns_per_m * speed + train.davis_c_ns2_per_m2 * speed**2
        )
        return train.inertia_kg * acceleration + resistance_n


leg = Leg(read_line("metro"), read_train("metro"))
settings = ConvoySettings(followers=2, link=Link(delay=0.3, loss=0.1, burst_s=0.5))
plan = drivable_plan(leg, optimal(leg)(1.4 * leg.fastest_s).trajectory, settings)
runs = {
    "mine": run_convoy(leg, plan, Cacc, settings),
    "mpc": run_convoy(leg, plan, "mpc", settings),
}

for name, run in runs.items():
    for index, follower in enumerate(run.trains[1:], start=1):
        trip = figures(leg, follower.trajectory, follower.place_m)
        print(
            f"{name:4} train {index}: {trip.energy_kwh:.1f} kWh, "
            f"peak spacing error {abs(run.spacing_error_m(index)).max():.2f} m, "
            f"least safety margin {run.safety_margin_m(index).min():.0f} m, "
            f"{follower.interventions} interventions"
        )

report = Path("runs/your_controller.html")
report.parent.mkdir(exist_ok=True)
write_report(report, "My controller", [Section("Beside MPC", [replay_of(runs)])], facts={})
print(f"Watch them in {report}")
