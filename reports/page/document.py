"""The HTML report: one file, with nothing to fetch. Only a replay needs a script."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...formats.atomic import replacing, write_text
from ..csv_files import encodable
from .network_replay import NetworkPlayer
from .plots import Plot
from .replay import Player, packed
from .tables import Mark, Table

_TEMPLATES = Path(__file__).parent / "templates"
_SCRIPTS = {Player: "replay.js", NetworkPlayer: "network.js"}


@dataclass(frozen=True)
class Fold:
    """Details that the reader can open and close."""

    title: str
    blocks: Sequence["Block"]
    opened: bool = False


Block = str | Table | Plot | Player | NetworkPlayer | Fold
"""A string is a paragraph of plain text."""


@dataclass(frozen=True)
class KeyFigure:
    """A figure that the reader came for: `value` with its unit, and a `note` on whose it is."""

    name: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Section:
    """One part of a report. The first screen shows its `failures`, `figures` and criteria."""

    title: str
    blocks: Sequence[Block]
    marks: Sequence[Mark | None] = ()
    """None, a criterion without cases, is dropped."""
    failures: Sequence[str] = ()
    """Sentences that come before the verdict. `marks` should have a missed one for them."""
    figures: Sequence[KeyFigure] = ()
    """Of all sections' together, the first three are shown."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "marks", [*filter(None, self.marks)])


def write_report(
    path: Path, title: str, sections: Sequence[Section], facts: Mapping[str, str]
) -> None:
    """Write the page. `facts` say how the run was made: its command, seed and versions."""
    import jinja2

    from .drawing import svg

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    marks = [mark for section in sections for mark in section.marks if mark]
    blocks = [block for section in sections for block in _unfolded(section.blocks)]
    replays = packed([block for block in blocks if isinstance(block, Player)])
    scripts = [name for kind, name in _SCRIPTS.items() if any(isinstance(x, kind) for x in blocks)]
    script = "".join(
        (_TEMPLATES / x).read_text("utf-8") for x in scripts and ["player.js", *scripts]
    )
    page = templates.get_template("report.html").render(
        title=title,
        sections=sections,
        facts=facts,
        marks=marks,
        failures=[line for section in sections for line in section.failures],
        figures=[each for section in sections for each in section.figures][:3],
        missed=[mark for mark in marks if not mark.met],
        replays=replays,
        script=script,
        # The browser runs this script and no other, whatever a name may hold.
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        svg=svg,
        is_a=isinstance,
        Plot=Plot,
        Player=Player,
        NetworkPlayer=NetworkPlayer,
        Table=Table,
        Fold=Fold,
    )
    write_text(path, encodable(page))


def _unfolded(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _unfolded(block.blocks) if isinstance(block, Fold) else [block]


def write_plot(path: Path, plot: Plot, width_px: int = 900) -> None:
    """Write one plot for a paper or a manual, as .png, .svg or .pdf."""
    from .drawing import picture

    with replacing(path) as file:
        file.write(picture(plot, width_px, path.suffix.removeprefix("."), zoom=2))
