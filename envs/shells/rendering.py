"""The canvas on which every environment draws."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .batch import Pixels


def canvas(height_px: int) -> Figure:
    """An empty figure, 800 pixels wide."""
    return Figure(figsize=(8, height_px / 100), dpi=100, layout="constrained")


def pixels(figure: Figure) -> Pixels:
    """The figure as an image: [height, width, 3]."""
    drawn = FigureCanvasAgg(figure)
    drawn.draw()
    return np.asarray(drawn.buffer_rgba())[..., :3].copy()
