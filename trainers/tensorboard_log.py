"""A run's TensorBoard events."""

from pathlib import Path
from typing import Any

import numpy as np


class TensorBoardLog:
    def __init__(self, folder: Path, settings: dict[str, Any], headline: tuple[str, ...]) -> None:
        """`headline` names the scalars to show beside the settings in the hyperparameter table."""
        self._folder, self._settings, self._headline = folder, settings, headline

    def open(self, step: int) -> None:
        """Events after `step`, which an interrupted run wrote past its checkpoint, are dropped."""
        from torch.utils.tensorboard import SummaryWriter
        from torch.utils.tensorboard.summary import hparams

        self._writer = SummaryWriter(str(self._folder), purge_step=step + 1, flush_secs=5)
        values = {
            key: value if isinstance(value, int | float | str) else str(value)
            for key, value in self._settings.items()
        }
        # `add_hparams` would write them to a run of their own, away from the scalars.
        events: Any = self._writer.file_writer
        for summary in hparams(values, dict.fromkeys(self._headline, 0.0)):
            events.add_summary(summary)

    def scalars(self, values: dict[str, float], step: int) -> None:
        for tag, value in values.items():
            self._writer.add_scalar(tag, value, step)

    def image(self, tag: str, pixels: np.ndarray, step: int) -> None:
        self._writer.add_image(tag, pixels, step, dataformats="HWC")

    def close(self) -> None:
        self._writer.close()
