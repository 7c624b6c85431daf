"""Builds the tables that the compiled step advances."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..physics import Leg, Train
from ..physics.forces import LEVEL, Model, loaded_brake, resistance
from ..physics.jit import kernel
from ..physics.records import Records
from ..physics.track import TrackSection
from .bounds import body_of, bounds_of, cycles_in, extreme
from .braking import BrakingSection, braking_table, running_resistance
from .cab import Cab, Cabs, Clock, Kind
from .estimator import priors, tuning_of
from .integration import Integration
from .plant import Plant, TrueTrain, nature_of
from .radio import radio_of
from .settings import Settings
from .step import Worlds, clear, enter, exchange, follow, step, unpacked


class Simulator:
    """`worlds` independent worlds with room for `trains` trains each.

    Each of `legs` is a kind: its train, on the whole of its line. With `relative` a train counts on
    the braking distance of the one ahead; without it, it runs under moving block. A `Convoy` gives
    its `integration`, and the `parts` in which each cycle is logged.

    A compiled loop takes `state`, and calls the kernels of `step` on it.
    """

    def __init__(
        self, legs: Sequence[Leg], settings: Settings, worlds: int = 1, trains: int = 1,
        relative: bool = True, integration: Integration | None = None, parts: int = 0,
    ) -> None:  # fmt: skip
        self.settings, self.integration = settings, integration
        bounds, nature, in_set = (
            bounds_of(settings, relative),
            nature_of(settings),
            bool(integration),
        )
        longest_s = max(bounds[0].delay.high, nature[0].delay_s.high)
        noisy = any(bounds[0][name] for name in ("hidden", "position_noise", "speed_noise"))
        cabs = Cabs(
            Cab.table(worlds * trains).reshape(worlds, trains),
            np.zeros((worlds, trains, cycles_in(longest_s, settings.cycle_s) + 2)),
            Clock.table(worlds),
            bounds,
            tuning_of(settings, in_set or noisy),
            Kind.table(len(legs)),
            Model.table(len(legs)),
            TrackSection.table(len(legs)).reshape(-1, 1),
            BrakingSection.table(len(legs)).reshape(-1, 1),
        )
        truth = TrueTrain.table(worlds * trains).reshape(worlds, trains)
        # A set's message carries the forecast that is made in a cycle, so it takes one at least.
        radio = radio_of(settings.link, settings.cycle_s, worlds, trains, least=int(in_set))
        plant = Plant(truth, np.zeros(worlds, np.int64), nature)
        self.state = Worlds(plant, radio, cabs, np.zeros((parts, trains, 3)))
        for kind, leg in enumerate(legs):
            self.set_kind(kind, leg)

    @property
    def cabs(self) -> Records:
        """[world, train] of `Cab`. A driver writes its `asked`."""
        return self.state.cabs.trains

    @property
    def truth(self) -> Records:
        """[world, train] of `TrueTrain`, for judging."""
        return self.state.plant.trains

    def set_kind(self, kind: int, leg: Leg) -> None:
        """Make a kind another leg. No train of that kind may be active. It may replace `state`."""
        cabs, train = self.state.cabs, leg.train
        unknown, drift = priors(train, self.settings)
        row = Kind.table(
            sections=len(leg.track),
            length=train.length_m,
            build_up=train.brake_build_up_s,
            adhesive_share=(train.adhesive_mass_kg or train.mass_kg) / train.mass_kg,
            unknown=unknown,
            drift=drift,
        )
        braking = (
            BrakingSection.table(0) if self.integration else braking_table(leg, cabs.bounds, row)
        )
        row["braking_sections"], alone = len(braking), cabs.trains.shape[1] == 1
        row["emergency"], row["service"] = (1.0, 1.0) if alone else _hardest(leg, self.settings)
        cabs.kinds[kind], cabs.models[kind] = row[0], train.model
        tracks, braking = (
            _with_row(cabs.tracks, kind, leg.track),
            _with_row(cabs.braking, kind, braking),
        )
        self.state = self.state._replace(cabs=cabs._replace(tracks=tracks, braking=braking))

    def start_set(
        self, world: int, seed: int, kinds: Sequence[int], positions_m: ArrayLike,
        speeds_mps: ArrayLike, trains: Sequence[Train] = (),
    ) -> None:  # fmt: skip
        """Begin a world anew with trains that follow one another on one line, from the leader on.

        `trains` are the true ones before `conditions` changes them. By default each is its model.
        """
        models = self.state.cabs.models[list(kinds)]
        bases = np.concatenate([body_of(train) for train in trains]) if trains else models
        shares = np.array([self.settings.disturbance.traction_share(i) for i in range(len(kinds))])
        places = np.array([positions_m, speeds_mps, shares], dtype=float)
        _start_set(self.state, world, seed, np.array(kinds), places, bases)

    def tables(self) -> dict[str, Records]:
        """By name, the arrays that stepping changes: what a checkpoint holds."""
        plant, radio, cabs, _ = self.state
        onboard = {"cabs": cabs.trains, "commands": cabs.commands, "clocks": cabs.clocks}
        air = {"reports": radio.reports, "arriving": radio.arriving, "receptions": radio.receptions}
        return onboard | air | {"truth": plant.trains, "seeds": plant.seeds}

    def step(self) -> None:
        """Advance every world by one cycle."""
        _step_all(self.state.packed(), self.integration)


def _hardest(leg: Leg, settings: Settings) -> tuple[float, float]:
    """`Kind.emergency` and `Kind.service`."""
    train, bounds = leg.train, bounds_of(settings)[0]
    light = extreme(train, settings, heavy=False, resisting=True).model
    speeds, service = np.linspace(0, leg.track["limit"].max(), 12).tolist(), 0.0
    drags = [running_resistance(train.model, bounds, speed, True) for speed in speeds]
    for speed, drag in zip(speeds, drags, strict=True):
        force = bounds.brake.high * loaded_brake(train.model, light, speed, LEVEL)
        # Under a cap on deceleration, less resistance means more brake.
        spare = max(bounds.brake.high - 1, 0.0) * resistance(light, speed, LEVEL)
        service = max(service, (force + spare) / light.inertia + drag)
    hardest = settings.safety.ahead_brake_mps2
    emergency = 0.0 if hardest else train.emergency_brake_mps2 or 0.0
    return emergency + drags[-1], max(service, hardest + bounds.push if hardest else 0.0)


def _with_row(table: Records, kind: int, row: Records) -> Records:
    if len(row) > table.shape[1]:
        wider = np.zeros((len(table), max(len(row), 2 * table.shape[1])), table.dtype)
        wider[:, : table.shape[1]], table = table, wider
    table[kind, : len(row)] = row
    return table


@kernel
def _start_set(
    worlds: Worlds, world: int, seed: int, kinds: Records, places: Records, bases: Records
) -> None:
    clear(worlds, world, seed)
    for train, kind in enumerate(kinds):
        position, speed, share = places[:, train]
        enter(worlds, world, train, kind, position, speed, bases[train], share)
    for train in range(len(kinds)):
        follow(worlds, world, train, train - 1, 0.0)
        worlds.cabs.trains[world, train].behind = train + 1 if train + 1 < len(kinds) else -1
    exchange(worlds, world)


@kernel
def _step_all(packed: tuple, stepped: Integration | None) -> None:
    worlds = unpacked(packed)
    for world in range(len(worlds.cabs.clocks)):
        step(worlds, stepped, world)
