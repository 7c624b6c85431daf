"""The README's animation: the replay of a report, filmed in Chromium."""

import io
import math
import shutil
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from vcts.formats.atomic import replacing

from . import commands
from .pages import DOCS
from .studies import spend

_SET = ("scenario=line", "env.track=hilly", "env.train=regional", "spacing=elastic")
_WIDTH_PX, _FRAMES, _FRAME_MS = 860, 140, 110


def animation() -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise SystemExit("The animation is filmed in Chromium: install it, and run this again.")
    with TemporaryDirectory() as folder:
        out = Path(folder) / "run"
        spend(commands.run("simulate", *_SET, f"out={out}").cpu_s)
        frames = _film(out / "report.html", chromium)
    # With one palette and no dithering, a frame stores only the pixels that changed.
    palette = _palette(frames)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    with replacing(DOCS / "images" / "set.gif") as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)


def _palette(frames: list[Image.Image]) -> Image.Image:
    """The flat colours exactly, and a few of the blends at their edges."""
    counts = Counter()
    for frame in frames:
        counts.update({colour: count for count, colour in frame.getcolors(2**16)})
    kept = []
    for colour, count in counts.most_common():
        apart = 8 if count > 1000 * len(frames) else 45
        if all(math.dist(colour, other) > apart for other in kept):
            kept.append(colour)
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.ravel(kept[:256]).tolist())
    return palette


def _film(report: Path, chromium: str) -> list[Image.Image]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": _WIDTH_PX, "height": 700})
        page.goto(report.as_uri())
        stage, slider = page.locator("[data-part=stage]"), page.get_by_label("Time", exact=True)
        frames = []
        for time_s in np.linspace(0, int(float(slider.get_attribute("max"))), _FRAMES):
            slider.fill(f"{round(time_s, 1):g}")
            slider.blur()
            frames.append(Image.open(io.BytesIO(stage.screenshot())).convert("RGB"))
    return frames
