"""The closed loop: sense, receive, decide, guard, send, move."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..controllers.tracking import ControllerFactory, Message, Observation, Plan
from ..physics import InputError, Leg, Train
from ..physics.errors import require_count
from ..physics.line import Array
from ..planning.plan import legs_of
from .departure import (
    factories_of,
    first_messages,
    fitted_plan,
    layers_of,
    starting_state,
    tasks_of,
)
from .estimator import Estimator
from .link import Radio
from .onboard import Onboard
from .plant import Plant
from .result import ConvoyRun, TrainRun, resistance_factor
from .settings import ConvoySettings

_OVERTIME_S = 600.0  # A set that has not stopped this long after its plan did is given up on.
_STANDSTILL_S = 15.0  # So is one that has stood this long, short of its places.
# Of a weaker train's traction, the trains ahead use this much, so that it can close up.
_HELD_BACK = 0.97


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
        plant_seed, link_seed, task_seed = np.random.SeedSequence(settings.seed).spawn(3)
        self._plant = Plant(self.legs, settings, positions, speeds, plant_seed)
        reach = positions[-1] - 10.0, max(leg.line.end_m, plan.position_m[-1], positions[0]) + 10.0
        self.tasks = tasks_of(plan, self.legs, settings, reach, task_seed)
        self._estimator = Estimator(self.tasks, settings, self._plant.state)
        parts = self.tasks, factories, layers_of(self.legs, settings, reach), self.force_n.tolist()
        self._onboard = [
            Onboard(task, factory, settings, layer, force_n)
            for task, factory, layer, force_n in zip(*parts, strict=True)
        ]

        self._shares = [settings.disturbance.traction_share(i) for i in range(settings.trains)]
        first = first_messages(plan, self._plant.state, self._estimator.readings())
        self._radio = Radio(settings.link, plan.cycle_s, first, link_seed)
        self._cycles, self._moved_s = 0, 0.0
        self._emergency_s: float | None = None
        self._hard_stop = self.done = False
        self._observe()
        for onboard, seen in zip(self._onboard[:2], self.observations, strict=False):
            onboard.warm_up(seen)

    @property
    def time_s(self) -> float:
        return self._cycles * self.settings.cycle_s

    @property
    def position_m(self) -> Array:
        """Each train's true position, for judging. Controllers see only their observations."""
        return self._plant.state["position"].copy()

    @property
    def speed_mps(self) -> Array:
        return self._plant.state["speed"].copy()

    @property
    def force_n(self) -> Array:
        """Each train's wheel force in the last cycle."""
        return self._plant.state["force"].copy()

    @property
    def interventions(self) -> list[int]:
        """For each train, the cycles so far in which the safety layer lowered its force."""
        return [onboard.interventions for onboard in self._onboard]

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
        braking, commands = self._train_in_emergency(), np.empty(last + 1)
        measured_m = self._plant.state["measured_position"].tolist()
        measured_mps = self._plant.state["measured_speed"].tolist()
        for index, (onboard, seen) in enumerate(zip(self._onboard, self.observations, strict=True)):
            position_m, speed_mps = measured_m[index], measured_mps[index]
            if index == braking:
                command_n = -math.inf
                forecast = onboard.next_cycle(seen, steady=True) if self._hard_stop else None
                onboard.parked = onboard.parked or seen.speed_mps < 0.01
            else:
                given = forces_n.get(index)
                command_n, forecast, _ = onboard.command(
                    seen, given if given is None else float(given)
                )
                safe_n = onboard.guard(seen, position_m, speed_mps, command_n)
                if safe_n < command_n:
                    command_n, forecast = safe_n, None
            commands[index] = max(command_n, self._plant.full_brake_n[index])
            onboard.command_n = seen.min_force_n if command_n == -math.inf else command_n
            if last:
                forecast = onboard.next_cycle(seen) if forecast is None else forecast
                message = Message(
                    time_s, position_m, speed_mps, forecast, self._weakest[index], onboard.parked
                )
                self._radio.send(index, message)
        self._plant.advance(commands)
        self._estimator.update(self._plant.state)
        self._cycles += 1
        self._observe()
        self.done = self._has_ended()

    def revise(self, follower: int, plan: Plan) -> None:
        """From this cycle on, a follower goes by `plan`, which counts from time zero like the rest.

        Its controller holds the gap between this plan and that of the train ahead. Every train
        knows of the change at once, and no train uses its leeway any more.
        """
        require_count("The follower", follower, 1, self.settings.followers)
        if not self.tasks[follower].spacing.constant:
            raise InputError(
                "A revised plan sets the gap, so it cannot also depend on speed: leave out "
                "spacing.headway_s and spacing.braking_mps2."
            )
        whole = self.plan
        if not whole.followers:
            whole = whole.spread([task.offset_m for task in self.tasks[1:]])
        followers = list(whole.followers)
        followers[follower - 1] = followers[follower - 1].continued_by(plan, self._cycles)
        self.plan = replace(whole, followers=tuple(followers))
        self.tasks[0].revisions[:] = [self.plan]

    def wanted_gap_m(self, follower: int) -> float:
        """The planned gap if each train has a plan of its own, or else the spacing policy's."""
        if self.plan.followers:
            length_m = self.legs[follower - 1].train.length_m
            return float(self.plan.gap_m(follower, length_m, self.time_s))
        ahead_mps, own_mps = self.speed_mps[follower - 1 : follower + 1].tolist()
        return float(self.settings.spacing.wanted_m(own_mps, ahead_mps))

    def result(self) -> ConvoyRun:
        """The run so far."""
        trains = []
        for index, trajectory in enumerate(self._plant.trajectories()):
            train, onboard = self._plant.trains[index], self._onboard[index]
            trains.append(
                TrainRun(
                    trajectory, train, self._place_m(index), np.array(onboard.solve_s),
                    onboard.failed_solves, onboard.interventions, onboard.diagnostics(),
                    self._radio.lost_s(index),
                    resistance_factor(train, self.legs[index].train, trajectory),
                )
            )  # fmt: skip
        return ConvoyRun(
            self.leg, self.plan, self.settings, tuple(trains), self._emergency_s, self.legs
        )

    def _place_m(self, train: int) -> float:
        spacing, last = self.tasks[train].spacing, self.plan.speed_mps[-1]
        widening_m = 0.0 if self.plan.followers else spacing.wanted_m(last, last) - spacing.gap_m
        return self.tasks[train].place_m - train * float(widening_m)

    def _observe(self) -> None:
        time_s, forces_n = self.time_s, self._plant.state["force"].tolist()
        self.observations: list[Observation] = []
        self._weakest: list[float] = []
        for index, reading in enumerate(self._estimator.readings()):
            position_m, speed_mps, brake_n, traction_n, gain, disturbance_n, highest_gain = reading
            onboard, share = self._onboard[index], self._shares[index]
            ahead, behind = self._radio.receive(index, time_s)
            weakest = min(share * highest_gain, behind.traction_share if behind else 1.0, 1.0)
            if behind and behind.traction_share < 1 and index == 0:
                share = min(share, _HELD_BACK * behind.traction_share / gain)
            self._weakest.append(weakest)
            self.observations.append(
                Observation(
                    time_s, position_m, speed_mps, forces_n[index], onboard.command_n,
                    brake_n, share * traction_n, gain, disturbance_n, onboard.permitted_mps,
                    ahead, behind,
                )
            )  # fmt: skip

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
            self._hard_stop = self._plant.brake_hard(emergency.train, emergency.brake_mps2)
        return emergency.train

    def _has_ended(self) -> bool:
        time_s, settings, plan = self.time_s + 1e-9, self.settings, self.plan
        fronts_m = self._plant.state["position"].tolist()
        pairs = zip(fronts_m, fronts_m[1:], self.legs, strict=False)
        if any(own_m > ahead_m - leg.train.length_m for ahead_m, own_m, leg in pairs):
            return True  # A collision: the model says nothing of what follows.
        if settings.duration_s is not None:
            return time_s >= settings.duration_s
        fastest = max(self._plant.state["speed"].tolist())
        if fastest > 1e-3 or settings.link.silent(time_s):
            self._moved_s = time_s
        if self._emergency_s is None and time_s < plan.duration_s:
            return False
        if self._emergency_s is None and plan.speed_mps[-1] > 0:
            return True
        parked = fastest == 0 and all(onboard.parked for onboard in self._onboard)
        stuck = time_s - self._moved_s > _STANDSTILL_S
        return parked or stuck or time_s > plan.duration_s + _OVERTIME_S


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
