"""A run's TensorBoard events."""

import time
from pathlib import Path
from typing import Any

import numpy as np


class TensorBoardLog:
    """Writes at once. `SummaryWriter` uses a thread, which dies noisily on a full disk."""

    def __init__(self, folder: Path, settings: dict[str, Any], headline: tuple[str, ...]) -> None:
        """`headline` names the scalars to show beside the settings in the hyperparameter table."""
        from torch.utils.tensorboard import summary

        self._summary, self._settings, self._headline = summary, settings, headline
        self._path = folder / f"events.out.tfevents.{time.time():.6f}"

    def begin(self, step: int) -> None:
        """Events after `step`, which an interrupted run wrote past its checkpoint, are dropped."""
        self._path.parent.mkdir(exist_ok=True)
        self._write(file_version="brain.Event:2")
        self._write(step=step + 1, session_log={"status": "START"})
        values = {
            key: value if isinstance(value, int | float | str) else str(value)
            for key, value in self._settings.items()
        }
        for part in self._summary.hparams(values, dict.fromkeys(self._headline, 0.0)):
            self._write(summary=part)

    def scalars(self, values: dict[str, float], step: int) -> None:
        """Write each value under its tag, at this training step."""
        for tag, value in values.items():
            self._write(step=step, summary=self._summary.scalar(tag, value))

    def image(self, tag: str, pixels: np.ndarray, step: int) -> None:
        """Write a picture of [height, width, 3] under `tag`, at this training step."""
        self._write(step=step, summary=self._summary.image(tag, pixels, dataformats="HWC"))

    def _write(self, **fields: Any) -> None:
        from tensorboard.compat.proto import event_pb2
        from tensorboard.summary.writer.record_writer import RecordWriter

        generated: Any = event_pb2
        event = generated.Event(wall_time=time.time(), **fields)
        with self._path.open("ab") as file:
            RecordWriter(file).write(event.SerializeToString())
