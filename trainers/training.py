"""The loop around any learner: validation, TensorBoard, the best policy and checkpoints."""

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
from .tensorboard_log import TensorBoardLog

_IMAGES = 5  # Over the whole run.
_LONGEST_ROUND = 20_000  # Steps. Signals and checkpoints wait for the end of a round.


class Schedule(Protocol):
    """How long to train, and how often to validate and to save."""

    @property
    def steps(self) -> int: ...
    @property
    def validation_steps(self) -> int: ...
    @property
    def checkpoint_seconds(self) -> float: ...


class Examiner(Protocol):
    """Tries a policy on trips that the final report does not use."""

    def scores(self, network: Network) -> dict[str, float]:
        """Figures by name. The policy with the highest "score" is kept as the best."""
        ...

    def summary(self, scores: dict[str, float]) -> str: ...

    def image(self, network: Network) -> np.ndarray: ...


@dataclass
class History:
    """Every validation so far, and the best policy among them."""

    scores: dict[str, list[float]] = field(default_factory=dict)
    best: dict[str, Any] | None = None

    def add(self, step: int, scores: dict[str, float], network: Network) -> None:
        if scores["score"] > max(self.scores.get("score", [-np.inf])) or self.best is None:
            self.best = {"step": step, "scores": scores, "network": network.state_dict()}
        for name, value in {"step": step, **scores}.items():
            self.scores.setdefault(name, []).append(value)


def train_to_the_end(
    folder: Path, config: Schedule, learner: Learner, examiner: Examiner, log: TensorBoardLog
) -> None:
    """Go on from the last checkpoint in `folder`, if there is one."""
    history = History()
    if (last := folder / "checkpoints" / "last.pt").exists():
        with checkpoints.opened(last) as state:
            learner.load_state_dict(state["learner"])
            history = History(state["history"], state["best"])
        del state
    log.begin(learner.steps)

    def save() -> None:
        shared = {"history": history.scores}
        own = {"step": learner.steps, "network": learner.policy().state_dict()}
        if history.best:
            checkpoints.save(last.with_name("best.pt"), history.best | shared)
        state = learner.state_dict()
        if learner.steps >= config.steps:
            state = without_replay(state)
        checkpoints.save(last, own | shared | {"best": history.best, "learner": state})

    columns = (
        *Progress.get_default_columns(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
    )
    with Progress(*columns, console=bars, refresh_per_second=2) as progress:
        bar = progress.add_task("Training", total=config.steps, completed=learner.steps, best="")
        due = _every(config.checkpoint_seconds)
        while learner.steps < config.steps:
            with deferred_signals() as signals:
                if validated := _round(config, learner, examiner, history):
                    _log(config, learner, examiner, history, validated, log)
                best = examiner.summary(history.best["scores"]) if history.best else ""
                progress.update(bar, completed=learner.steps, best=best)
                if signals or due() or learner.steps >= config.steps:
                    save()
                if signals:
                    progress.stop()
                    notices.print(f"Saved at step {learner.steps:,}. Go on with resume={folder}")


def train_in_memory(config: Schedule, learner: Learner, examiner: Examiner) -> History:
    """The same training as `train_to_the_end`, with nothing shown or written."""
    history = History()
    while learner.steps < config.steps:
        _round(config, learner, examiner, history)
    return history


def _round(
    config: Schedule, learner: Learner, examiner: Examiner, history: History
) -> Network | None:
    """Train for a while. If a validation was due, return the policy that it tried."""
    validation = min(
        (learner.steps // config.validation_steps + 1) * config.validation_steps, config.steps
    )
    learner.advance(min(validation, learner.steps + _LONGEST_ROUND))
    if learner.steps < validation:
        return None
    network = learner.policy()
    history.add(learner.steps, examiner.scores(network), network)
    return network


def _log(
    config: Schedule,
    learner: Learner,
    examiner: Examiner,
    history: History,
    network: Network,
    log: TensorBoardLog,
) -> None:
    scores = {
        f"validation/{key}": each[-1] for key, each in history.scores.items() if key != "step"
    }
    log.scalars(learner.metrics() | scores, learner.steps)
    before = [0, *history.scores["step"]][-2]
    if learner.steps * _IMAGES // config.steps > before * _IMAGES // config.steps:
        log.image("speed_profile", examiner.image(network), learner.steps)


def _every(seconds: float) -> Callable[[], bool]:
    since = time.monotonic()

    def due() -> bool:
        nonlocal since
        if passed := time.monotonic() - since >= seconds:
            since = time.monotonic()
        return passed

    return due
