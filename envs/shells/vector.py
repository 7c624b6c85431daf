"""A batch as a Gymnasium vector environment."""

from collections.abc import Sequence
from functools import cache
from numbers import Integral
from typing import Any, Generic

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ...physics.errors import InputError, require_count
from . import checkpoints
from .batch import Flags, Options
from .single import METADATA, Family, reset_needed


class VectorShell(VectorEnv, Generic[Family]):
    """With seed s, world i repeats a single environment with seed s + i.

    A world whose episode is over, or has made `max_episode_steps`, by default starts again on the
    next step, which ignores its action. A batch with agents has arrays of [world, agent, ...].
    """

    metadata = {**METADATA, "autoreset_mode": AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(
        self,
        batch: Family,
        render_mode: str | None = None,
        max_episode_steps: int | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    ) -> None:
        if max_episode_steps not in (None, -1):  # Gymnasium's two ways to say that there is none.
            require_count("max_episode_steps", max_episode_steps, 1, 2**62)
        self._batch, self.num_envs, self.render_mode = batch, batch.worlds, render_mode
        self._most_steps, self._mode = max(max_episode_steps or 0, 0), AutoresetMode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self._mode}
        spaces = batch.observation_space, batch.action_space
        if batch.agents:
            spaces = [batch_space(space, len(batch.agents)) for space in spaces]
        self.single_observation_space, self.single_action_space = spaces
        self.observation_space, self.action_space = (batch_space(x, batch.worlds) for x in spaces)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: Options | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Begin an episode in every world, or in those of the option `reset_mask`: [world].

        `seed` and the other options hold one value, or one for every world.
        """
        batch, options = self._batch, dict(options or {})
        chosen, seeds = self._chosen(options.pop("reset_mask", None)), self._seeds(seed)
        if isinstance(seed, Integral):
            super().reset(seed=int(seed))
        for world in np.flatnonzero(chosen).tolist():
            if seeds[world] is not None or not batch.begun:
                batch.seed(world, seeds[world], np.random.default_rng(seeds[world]))
        batch.restart(np.flatnonzero(chosen), options)
        return batch.observations.copy(), self._info(chosen)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        """Returns the observations, the rewards, terminated, truncated and the info."""
        batch, mode = self._batch, self._mode
        idle = (~batch.running).nonzero()[0]
        if len(idle) and not (batch.begun and mode is AutoresetMode.NEXT_STEP):
            raise reset_needed()
        rewards, terminated, truncated = batch.step(actions)
        if self._most_steps:
            batch.steps += 1
            truncated[batch.steps >= self._most_steps] = True
        np.logical_not(batch.over(terminated | truncated), batch.running)
        if len(idle):
            batch.restart(idle)
            rewards[idle] = terminated[idle] = truncated[idle] = 0
        final = self._restart_at_once() if mode is AutoresetMode.SAME_STEP else ()
        (info := self._info()).update(final)
        return batch.observations.copy(), rewards, terminated, truncated, info

    def render(self) -> tuple[Any, ...] | None:
        """With `render_mode="rgb_array"`, each world's episode so far: [height, width, 3]."""
        if self.render_mode != "rgb_array":
            return None
        return tuple(map(self._batch.draw, range(self.num_envs)))

    def state_dict(self) -> dict[str, Any]:
        """Everything needed to go on exactly from here."""
        return checkpoints.save(self._batch)

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict` of this release or an earlier one."""
        checkpoints.load(self._batch, state)

    def _chosen(self, mask: Any) -> Flags:
        chosen = np.ones(self.num_envs, bool) if mask is None else np.array(mask)
        if chosen.dtype != bool or chosen.shape != (self.num_envs,):
            raise InputError(f"reset_mask is {mask}: give an array of {self.num_envs} booleans.")
        if not (self._batch.begun or chosen.all()):
            raise InputError("No trip has begun: leave reset_mask out of the first reset().")
        return chosen

    def _seeds(self, seed: Any) -> list[int | None]:
        if isinstance(seed, Integral):
            seed = range(int(seed), int(seed) + self.num_envs)
        seeds: Any = [None] * self.num_envs if seed is None else seed
        if np.shape(seeds) != (self.num_envs,) or not all(
            each is None or (isinstance(each, Integral) and int(each) >= 0) for each in seeds
        ):
            raise InputError(
                f"seed is {seed}: give a whole number from 0, or a list of {self.num_envs}."
            )
        return [None if each is None else int(each) for each in seeds]

    def _restart_at_once(self) -> dict[str, Any]:
        """Returns the last observations and infos of the worlds that have ended."""
        batch, over = self._batch, ~self._batch.running
        if not over.any():
            return {}
        last, info = np.full(self.num_envs, None), self._info(over)
        for world in np.flatnonzero(over):
            last[world] = batch.observations[world].copy()
        batch.restart(np.flatnonzero(over))
        return {
            "final_obs": last,
            "_final_obs": over,
            "final_info": info,
            "_final_info": over.copy(),
        }

    def _info(self, present: Flags | bool = True) -> dict[str, Any]:
        """As in Gymnasium, `_key` tells for which worlds `key` holds."""
        info = self._batch.info()
        masks = np.empty((len(info), self.num_envs), bool)
        masks[:] = present
        info.update(zip(_mask_keys(tuple(info)), masks, strict=True))
        return info


@cache
def _mask_keys(keys: tuple[str, ...]) -> list[str]:
    return [f"_{key}" for key in keys]
