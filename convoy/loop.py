"""One set in the simulator, with controllers that are written in Python."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..controllers.tracking import Command, ControllerFactory, Message, Observation, Plan
from ..physics import InputError, Leg, Train, Trajectory
from ..physics.errors import require_count
from ..physics.line import Array
from ..physics.records import Records
from ..planning.plan import legs_of
from ..simulation.bounds import cycles_in, scaled
from ..simulation.integration import integration_of
from ..simulation.simulator import Simulator
from .departure import factories_of, first_messages, fitted_plan, starting_state, tasks_of
from .onboard import Onboard
from .readings import Reading, readings
from .result import ConvoyRun, TrainRun, resistance_factor
from .settings import ConvoySettings

_OVERTIME_S = 600.0  # A set that has not stopped this long after its plan did is given up on.
_STANDSTILL_S = 15.0  # So is one that has stood this long, short of its places.
# Of a weaker train's traction, the trains ahead use this much, so that it can close up.
_HELD_BACK = 0.97
_ROW_S = 0.2  # A longer cycle is stepped and recorded in parts.


class Convoy:
    """A set on its way, stepped one control cycle at a time.

    `controller` drives every train, unless `leader` names another for train 0. `trains` gives the
    type of each, from the leader on; without it, all are the leg's. `observations` has what each
    train knows now, and `tasks` what it knew before it left.
    """

    def __init__(
        self,
        leg: Leg,
        plan: Plan,
        controller: str | ControllerFactory = "pso_mpc",
        settings: ConvoySettings | None = None,
        leader: str | ControllerFactory | None = None,
        trains: Sequence[Train] = (),
    ) -> None:
        settings = settings or ConvoySettings()
        self.leg, self.legs, self.settings = leg, legs_of(leg, settings.trains, trains), settings
        self.plan = plan = fitted_plan(plan, self.legs, settings)
        factories = factories_of(controller, leader, settings.trains)
        positions, speeds = starting_state(plan, self.legs, settings)
        plant_seed, _, task_seed = np.random.SeedSequence(settings.seed).spawn(3)
        reach = positions[-1] - 10.0, max(leg.line.end_m, plan.position_m[-1], positions[0]) + 10.0
        self.tasks = tasks_of(plan, self.legs, settings, reach, task_seed)
        self._drawn = [
            settings.disturbance.draw(own.train, index, np.random.default_rng(seed))
            for index, (own, seed) in enumerate(
                zip(self.legs, plant_seed.spawn(settings.trains), strict=True)
            )
        ]
        kinds = list(dict.fromkeys(self.legs))
        integration = integration_of(self.legs, settings, reach, settings.advised_m)
        parts = cycles_in(settings.cycle_s, _ROW_S)
        self._simulator = Simulator(kinds, settings, 1, settings.trains, True, integration, parts)
        self._tables = self._simulator.state.packed(), tuple(integration)
        seed, order = world_seed(settings.seed), [*map(kinds.index, self.legs)]
        self._simulator.start_set(0, seed, order, positions, speeds, self._drawn)
        self._cabs["stop"] = [task.place_m for task in self.tasks]
        forces_n = self.force_n.tolist()
        self._onboard = [
            Onboard(task, factory, settings, force_n)
            for task, factory, force_n in zip(self.tasks, factories, forces_n, strict=True)
        ]
        self._easings = np.array([task.easing for task in self.tasks])
        self._shares = [settings.disturbance.traction_share(i) for i in range(settings.trains)]
        self._log: list[Array] = []
        self._lost_s: list[list[float]] = [[] for _ in self.legs]
        # The simulator says which cycle's message a train has. The forecasts in them stay here,
        # by the cycle after which they were sent.
        self._sent = {0: first_messages(plan, self._cabs)}
        self._cycles, self._moved_s = 0, 0.0
        self._emergency_s: float | None = None
        self._hard_stop = self.done = False
        self._observe(self._advance([]))
        for onboard, seen in zip(self._onboard[:2], self.observations, strict=False):
            onboard.warm_up(seen)

    @property
    def time_s(self) -> float:
        """The time since the set's departure."""
        return self._cycles * self.settings.cycle_s

    @property
    def position_m(self) -> Array:
        """Each train's true position, for judging. Controllers see only their observations."""
        return self._truth["position"].copy()

    @property
    def speed_mps(self) -> Array:
        """The true speeds: [train], leader first."""
        return self._truth["speed"].copy()

    @property
    def force_n(self) -> Array:
        """Each train's wheel force in the last cycle."""
        return self._truth["force"].copy()

    @property
    def interventions(self) -> list[int]:
        """For each train, the cycles so far in which the safety layer lowered its force."""
        return self._cabs["interventions"].tolist()

    def proposal_n(self, train: int) -> float:
        """The force that a train's controller asks for in this cycle."""
        return self._onboard[train].propose(self.observations[train]).force_n

    def step(self, forces_n: Mapping[int, float] | None = None) -> None:
        """Run one cycle. The trains in `forces_n` take that force in place of their controller's.

        It passes the force and rate limits and the safety layer like any other.
        """
        forces_n, time_s, last = forces_n or {}, self.time_s, self.settings.followers
        for train, force_n in forces_n.items():
            if not 0 <= train <= last or math.isnan(force_n):
                raise InputError(
                    f"Train {train} is given a force of {force_n} N: give a number, for a train "
                    f"from 0 to {last}."
                )
        braking, asked = self._train_in_emergency(), []
        for index, (onboard, seen) in enumerate(zip(self._onboard, self.observations, strict=True)):
            if index == braking:
                forecast = onboard.next_cycle(seen, steady=True) if self._hard_stop else None
                onboard.parked = onboard.parked or seen.speed_mps < 0.01
                asked.append(Command(-math.inf, forecast))
            else:
                given = forces_n.get(index)
                asked.append(onboard.command(seen, given if given is None else float(given)))
        sent, after = [], self._advance([command.force_n for command in asked])
        self._log.append(self._simulator.state.log.copy())
        for index, before in enumerate(self._readings):
            passed_n = after[index].passed_n
            if before.lost:
                self._lost_s[index].append(time_s)
            onboard, seen, command = self._onboard[index], self.observations[index], asked[index]
            onboard.command_n = seen.min_force_n if passed_n == -math.inf else passed_n
            if last:
                forecast = command.forecast if passed_n == command.force_n else None
                forecast = onboard.next_cycle(seen) if forecast is None else forecast
                told = before.measured_m, before.measured_mps, forecast, self._weakest[index]
                sent.append(Message(time_s, *told, onboard.parked))
        self._sent[self._cycles + 1] = sent
        self._cycles += 1
        self._observe(after)
        self.done = self._has_ended()

    def revise(self, follower: int, plan: Plan) -> None:
        """From this cycle on, a follower goes by `plan`, which counts from time zero like the rest.

        Its controller holds the gap between this plan and that of the train ahead. Every train
        knows of the change at once, and no train uses its tolerance any more.
        """
        require_count("The follower", follower, 1, self.settings.followers)
        if not self.tasks[follower].spacing.constant:
            raise InputError(
                "A revised plan sets the gap, so it cannot also depend on speed: leave out "
                "spacing.headway_s and spacing.braking_mps2."
            )
        followers = list(self.plan.spread().followers)
        followers[follower - 1] = followers[follower - 1].continued_by(plan, self._cycles)
        self.plan = replace(self.plan, followers=tuple(followers))
        self.tasks[0].revisions[:] = [self.plan]

    def wanted_gap_m(self, follower: int) -> float:
        """The planned gap if each train has a plan of its own, or else the spacing policy's."""
        ahead_mps, own_mps = self.speed_mps[follower - 1 : follower + 1].tolist()
        return float(self.plan.wanted_gap_m(follower, self.time_s, own_mps, ahead_mps))

    def result(self) -> ConvoyRun:
        """The run so far."""
        now = [self._truth[["position", "speed", "force"]].tolist()]
        log, parts = np.concatenate([*self._log, now]), len(self._simulator.state.log)
        time_s = np.arange(len(log), dtype=np.float64) * (self.settings.cycle_s / parts)
        trains = []
        for index, (own, onboard) in enumerate(zip(self._truth, self._onboard, strict=True)):
            trajectory = Trajectory(time_s, *log[:, index].T.copy())
            train = scaled(self._drawn[index], float(own.mass_factor), float(own.resistance_factor))
            trains.append(
                TrainRun(
                    trajectory, train, self._place_m(index), np.array(onboard.solve_s),
                    onboard.failed_solves, self.interventions[index], onboard.diagnostics(),
                    tuple(self._lost_s[index]),
                    resistance_factor(train, self.legs[index].train, trajectory),
                )
            )  # fmt: skip
        return ConvoyRun(
            self.leg, self.plan, self.settings, tuple(trains), self._emergency_s, self.legs
        )

    @property
    def _cabs(self) -> Records:
        return self._simulator.cabs[0]

    @property
    def _truth(self) -> Records:
        return self._simulator.truth[0]

    def _place_m(self, train: int) -> float:
        spacing, last = self.plan.spacing, self.plan.speed_mps[-1]
        widening_m = spacing.wanted_m(last, last) - spacing.gap_m
        return self.tasks[train].place_m - train * float(widening_m)

    def _advance(self, forces_n: list[float]) -> list[Reading]:
        rows = readings(*self._tables, np.array(forces_n, dtype=float), self._easings)
        return [*map(Reading._make, rows.tolist())]

    def _observe(self, rows: list[Reading]) -> None:
        time_s, oldest, self._readings = self.time_s, self._cycles, rows
        self.observations: list[Observation] = []
        self._weakest: list[float] = []
        for index, seen in enumerate(rows):
            ahead, behind, share = None, None, self._shares[index]
            if index > 0:
                ahead = self._sent[int(seen.ahead)][index - 1]
                oldest = min(oldest, seen.ahead)
            if index < self.settings.followers:
                behind = self._sent[int(seen.behind)][index + 1]
                oldest = min(oldest, seen.behind)
            weakest = min(share * seen.highest_gain, behind.traction_share if behind else 1.0, 1.0)
            if behind and behind.traction_share < 1 and index == 0:
                share = min(share, _HELD_BACK * behind.traction_share / seen.gain)
            self._weakest.append(weakest)
            self.observations.append(
                Observation(
                    time_s, seen.position_m, seen.speed_mps, seen.force_n,
                    self._onboard[index].command_n, seen.brake_n, share * seen.traction_n,
                    seen.gain, seen.disturbance_n, seen.advice_mps, ahead, behind,
                )
            )  # fmt: skip
        while (first := next(iter(self._sent))) < oldest:
            del self._sent[first]

    def _train_in_emergency(self) -> int | None:
        emergency, leg = self.settings.emergency, self.leg
        if self._emergency_s is None:
            due = emergency.time_s is not None and self.time_s >= emergency.time_s - 1e-9
            if emergency.leg_share is not None:
                covered_m = self.position_m[emergency.train] - leg.start_m
                due = due or covered_m / leg.length_m >= emergency.leg_share
            if not due:
                return None
            self._emergency_s = self.time_s
            own, model = self._truth[emergency.train], self.legs[emergency.train].train
            own.slowing = emergency.brake_mps2 or 0.0
            own.emergency_brake = model.emergency_brake_mps2 or 0.0
            self._hard_stop = bool(own.slowing or own.emergency_brake)
        return emergency.train

    def _has_ended(self) -> bool:
        time_s, settings, plan = self.time_s + 1e-9, self.settings, self.plan
        fronts_m = self._truth["position"].tolist()
        pairs = zip(fronts_m, fronts_m[1:], self.legs, strict=False)
        if any(own_m > ahead_m - leg.train.length_m for ahead_m, own_m, leg in pairs):
            return True  # A collision: the model says nothing of what follows.
        if settings.duration_s is not None:
            return time_s >= settings.duration_s
        fastest = max(self._truth["speed"].tolist())
        if fastest > 1e-3 or settings.link.silent(time_s):
            self._moved_s = time_s
        if self._emergency_s is None and time_s < plan.duration_s:
            return False
        if self._emergency_s is None and plan.speed_mps[-1] > 0:
            return True
        parked = fastest == 0 and all(onboard.parked for onboard in self._onboard)
        stuck = time_s - self._moved_s > _STANDSTILL_S
        return parked or stuck or time_s > plan.duration_s + _OVERTIME_S


def world_seed(seed: int) -> int:
    """The simulator's seed in a set of this seed, which draws its `conditions`."""
    return int(np.random.SeedSequence(seed).spawn(2)[1].generate_state(1)[0])


def run_convoy(
    leg: Leg,
    plan: Plan,
    controller: str | ControllerFactory = "pso_mpc",
    settings: ConvoySettings | None = None,
    leader: str | ControllerFactory | None = None,
    trains: Sequence[Train] = (),
) -> ConvoyRun:
    """Drive a set along a plan to the end."""
    convoy = Convoy(leg, plan, controller, settings, leader, trains)
    while not convoy.done:
        convoy.step()
    return convoy.result()
