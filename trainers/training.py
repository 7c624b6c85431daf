"""The loop around any learner: validation, TensorBoard, the best policy and checkpoints."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from rich.progress import Progress, TextColumn, TimeElapsedColumn

from ..agents.learner import Learner, Network, without_replay
from ..physics.interrupts import deferred_signals
from ..reports.console import bars, notices
from ..store import checkpoints
from .budget import Intervals, extended
from .tensorboard_log import TensorBoardLog

_IMAGES = 5  # Over the whole run.
_LONGEST_ROUND = 20_000  # Steps. Signals and checkpoints wait for the end of a round.


class Validator(Protocol):
    """Tries a policy on trips that the final report does not use."""

    def scores(self, network: Network) -> dict[str, float]:
        """Figures by name. The policy with the highest "score" is kept as the best."""
        ...

    def summary(self, scores: dict[str, float]) -> str:
        """A few words on the best `scores` so far, for the progress bar."""
        ...

    def image(self, network: Network) -> np.ndarray:
        """A picture of how the network drives, for TensorBoard: [height, width, 3]."""
        ...


@dataclass
class History:
    """Every validation so far, and the best policy among them."""

    scores: dict[str, list[float]] = field(default_factory=dict)
    best: dict[str, Any] | None = None

    def add(self, step: int, scores: dict[str, float], network: Network) -> None:
        """Record a validation, and keep the network if its `score` is the highest so far."""
        if scores["score"] > max(self.scores.get("score", [-np.inf])) or self.best is None:
            self.best = {"step": step, "scores": scores, "network": network.state_dict()}
        before = len(self.scores.get("step", ()))
        for name, value in {"step": step, **scores}.items():
            # A run that an earlier release began lacks the newer figures.
            self.scores.setdefault(name, [math.nan] * before).append(value)


def train_to_the_end(
    folder: Path, config: Intervals, learner: Learner, validator: Validator, log: TensorBoardLog
) -> None:
    """Go on from the last checkpoint in `folder`, if there is one."""
    history, learner.total_steps = History(), config.steps or learner.total_steps
    if (last := folder / "checkpoints" / "last.pt").exists():
        with checkpoints.opened(last) as state:
            learner.load_state_dict(state["learner"])
            learner.total_steps = max(state.get("total_steps", 0), learner.total_steps)
            history = History(state["history"], state["best"])
        del state
    log.begin(learner.steps)

    def save() -> None:
        shared = {"history": history.scores}
        own = {"step": learner.steps, "network": learner.policy().state_dict()}
        if history.best:
            checkpoints.save(last.with_name("best.pt"), history.best | shared)
        state = learner.state_dict()
        if learner.steps >= learner.total_steps:
            state = without_replay(state)
        resuming = {"best": history.best, "learner": state, "total_steps": learner.total_steps}
        checkpoints.save(last, own | shared | resuming)

    columns = (
        *Progress.get_default_columns(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
    )
    with Progress(*columns, console=bars, refresh_per_second=2) as progress:
        bar = progress.add_task("Training", total=learner.total_steps, best="")
        progress.update(bar, completed=learner.steps)
        due, pace = _every(config.checkpoint_seconds), _pace(learner)
        while learner.steps < learner.total_steps:
            with deferred_signals() as signals:
                if validated := _round(config, learner, validator, history):
                    log.scalars({"train/steps_per_second": pace()}, learner.steps)
                    _log(learner, validator, history, validated, log)
                best = validator.summary(history.best["scores"]) if history.best else ""
                progress.update(bar, total=learner.total_steps, completed=learner.steps, best=best)
                if signals or due() or learner.steps >= learner.total_steps:
                    save()
                if signals:
                    progress.stop()
                    notices.print(f"Saved at step {learner.steps:,}. Go on with resume={folder}")


def train_in_memory(config: Intervals, learner: Learner, validator: Validator) -> History:
    """The same training as `train_to_the_end`, with nothing shown or written."""
    history, learner.total_steps = History(), config.steps or learner.total_steps
    while learner.steps < learner.total_steps:
        _round(config, learner, validator, history)
    return history


def _round(
    config: Intervals, learner: Learner, validator: Validator, history: History
) -> Network | None:
    """Train for a while. If a validation was due, return the policy that it tried."""
    validation = min(
        (learner.steps // config.validation_steps + 1) * config.validation_steps,
        learner.total_steps,
    )
    learner.advance(min(validation, learner.steps + _LONGEST_ROUND))
    if learner.steps < validation:
        return None
    network = learner.policy()
    history.add(learner.steps, validator.scores(network), network)
    if learner.steps >= learner.total_steps:
        learner.total_steps = extended(config, learner.total_steps, history.scores)
    return network


def _log(
    learner: Learner,
    validator: Validator,
    history: History,
    network: Network,
    log: TensorBoardLog,
) -> None:
    scores = {
        f"validation/{key}": each[-1] for key, each in history.scores.items() if key != "step"
    }
    log.scalars(learner.metrics() | scores, learner.steps)
    before = [0, *history.scores["step"]][-2]
    if learner.steps * _IMAGES // learner.total_steps > before * _IMAGES // learner.total_steps:
        log.image("speed_profile", validator.image(network), learner.steps)


def _pace(learner: Learner) -> Callable[[], float]:
    """Steps for each second on the clock since the last call, validation included."""
    since, steps = time.perf_counter(), learner.steps

    def pace() -> float:
        nonlocal since, steps
        seconds, made = time.perf_counter() - since, learner.steps - steps
        since, steps = since + seconds, learner.steps
        return made / seconds

    return pace


def _every(seconds: float) -> Callable[[], bool]:
    since = time.monotonic()

    def due() -> bool:
        nonlocal since
        if passed := time.monotonic() - since >= seconds:
            since = time.monotonic()
        return passed

    return due
