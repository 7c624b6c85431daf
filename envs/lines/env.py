"""`vcts/Lines-v0`, for one train and for many."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ...physics import InputError, Leg, Trajectory
from ...physics.errors import require_count, require_positive
from ..leader.actions import handle_level, handle_levels
from ..leader.observations import Observation
from .fleet import DRAWN, Fleet
from .layout import LINES_INFO, LinesTrip
from .task import LinesTask

_info, _done = LinesTrip.reader(*LINES_INFO), LinesTrip.reader("done")
_MASKS = tuple(f"_{key}" for key in LINES_INFO)


class LinesEnv(gymnasium.Env[Observation, Any]):
    """Each episode draws a leg and a timetable or a price.

    The options `leg`, `scheduled_s` and `price` of `reset` fix them.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(self, task: LinesTask | None = None, render_mode: str | None = None) -> None:
        self.task, self.render_mode = task or LinesTask(), render_mode
        observations, self.action_space = self.task.spaces()
        self.observation_space: Any = observations
        self._fleet, self._over = Fleet(self.task, 1), True

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        _reset(self._fleet, self.np_random, seed, options or {})
        self._over = False
        return self._fleet.observations[0].copy(), self._info()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._over:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        fleet = self._fleet
        reward = fleet.step(np.array([handle_level(action, self.task.settings.actions)])).item()
        (self._over,) = _done(fleet.trains)
        return fleet.observations[0].copy(), reward, self._over, False, self._info()

    @property
    def leg(self) -> Leg:
        """This episode's line and train."""
        return self._fleet.leg(0)

    def trajectory(self) -> Trajectory:
        """The trip so far, cell by cell."""
        return self._fleet.trajectory(0)

    def render(self) -> Any:
        return _picture(self._fleet, 0) if self.render_mode == "rgb_array" else None

    def _info(self) -> dict[str, Any]:
        return dict(zip(LINES_INFO, _info(self._fleet.trains), strict=True))


class LinesVectorEnv(VectorEnv):
    """With seed s, train i repeats a single environment with seed s + i.

    A train that has arrived, or made `max_episode_steps`, starts on a new leg on the next step,
    which ignores its action. An option of `reset` holds one value for all trains, or one for each.
    """

    metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP, **LinesEnv.metadata}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        task: LinesTask | None = None,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
    ) -> None:
        require_count("num_envs", num_envs, 1, 2**20)
        if max_episode_steps not in (None, -1):  # Gymnasium's two ways to say that there is none.
            require_count("max_episode_steps", max_episode_steps, 1, 2**62)
        self.render_mode, self._most_steps = render_mode, max(max_episode_steps or 0, 0)
        self.task, self.num_envs = task or LinesTask(), num_envs
        observations, actions = self.task.spaces()
        self.single_observation_space, self.single_action_space = observations, actions
        self.observation_space = batch_space(observations, num_envs)
        self.action_space = batch_space(actions, num_envs)
        self._fleet = Fleet(self.task, num_envs)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        _reset(self._fleet, self.np_random, seed, options or {})
        return self._fleet.observations.copy(), self._info()

    def step(self, actions: Any) -> tuple[Observation, Any, Any, Any, dict[str, Any]]:
        fleet = self._fleet
        if not fleet.roster.dice[0, 0]:
            raise gymnasium.error.ResetNeeded("No trip is under way: call reset().")
        levels = handle_levels(actions, self.task.settings.actions, self.num_envs)
        done = fleet.trains["done"]
        over = done.nonzero()[0]
        rewards = fleet.step(levels)
        if len(over):
            fleet.start(over)
        terminated, truncated = done.copy(), np.zeros(self.num_envs, bool)
        if self._most_steps:
            truncated = fleet.trains["stage"] >= self._most_steps
            done |= truncated
        return fleet.observations.copy(), rewards, terminated, truncated, self._info()

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode != "rgb_array":
            return None
        return tuple(_picture(self._fleet, index) for index in range(self.num_envs))

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        return self._fleet.state_dict()

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self._fleet.load_state_dict(state)

    def _info(self) -> dict[str, Any]:
        trains = np.frombuffer(bytearray(self._fleet.trains.view(np.uint8)), LinesTrip.layout)
        present = np.ones((len(LINES_INFO), self.num_envs), bool)
        return {key: trains[key] for key in LINES_INFO} | dict(zip(_MASKS, present, strict=True))


def _reset(
    fleet: Fleet, random: np.random.Generator, seed: int | None, options: dict[str, Any]
) -> None:
    count = len(fleet.trains)
    given = _checked(fleet.task, options, count)
    if seed is not None or not fleet.roster.dice[0, 0]:
        fleet.seed(int(random.integers(2**63)) if seed is None else seed)
    fleet.start(np.arange(count), *(given.get(key, DRAWN) for key in _OPTIONS))


_OPTIONS = ("leg", "scheduled_s", "price")


def _checked(task: LinesTask, options: dict[str, Any], count: int) -> dict[str, Any]:
    legs, given = task.known_legs, {}
    known = ["leg"] * bool(legs) + ["price"] * task.settings.priced
    known += ["scheduled_s"] * (bool(legs) and not task.settings.priced)
    for key, value in options.items():
        if key not in known:
            raise InputError(
                f"This task has no reset option {key!r}. 'leg' needs your own legs or a frozen "
                "split, as does 'scheduled_s' for a timetable; 'price' needs priced=True."
            )
        try:
            given[key] = np.broadcast_to(np.asarray(value, float), count)
        except (TypeError, ValueError):
            raise InputError(
                f"The reset option {key!r} is {value!r}: give one number, or one for each train."
            ) from None
    for price in given.get("price", ()):
        require_positive("The price", price)
    for leg in np.ravel(options.get("leg", ())).tolist():
        require_count("The reset option 'leg'", leg, 0, len(legs) - 1)
    if "scheduled_s" in given:
        if "leg" not in given and len(legs) > 1:
            raise InputError("A timetable belongs to one leg: give the reset option 'leg' too.")
        for leg, time_s in zip(given.get("leg", [0] * count), given["scheduled_s"], strict=True):
            legs[int(leg)].require_feasible(time_s)
    return given


def _picture(fleet: Fleet, index: int) -> Any:
    from ..leader.rendering import draw

    return draw(fleet.leg(index), fleet.trajectory(index), fleet.trains[index].scheduled_s)
