"""The HTML report: one file, with no script and nothing to fetch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...formats.atomic import replacing, write_text
from ..csv_files import encodable
from .plots import Plot
from .tables import Mark, Table


@dataclass(frozen=True)
class Fold:
    """Details that the reader can open and close."""

    title: str
    blocks: Sequence["Block"]
    opened: bool = False


Block = str | Table | Plot | Fold
"""A string is a paragraph of plain text."""


@dataclass(frozen=True)
class Section:
    """One part of a report. Its criteria (`marks`) are shown on the first screen."""

    title: str
    blocks: Sequence[Block]
    marks: Sequence[Mark] = ()


def write_report(
    path: Path, title: str, sections: Sequence[Section], facts: Mapping[str, str]
) -> None:
    """Write the page. `facts` say how the run was made: its command, seed and versions."""
    import jinja2

    from .drawing import svg

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    marks = [mark for section in sections for mark in section.marks]
    page = templates.get_template("report.html").render(
        title=title,
        sections=sections,
        facts=facts,
        marks=marks,
        missed=[mark for mark in marks if not mark.met],
        svg=svg,
        is_a=isinstance,
        Plot=Plot,
        Table=Table,
        Fold=Fold,
    )
    write_text(path, encodable(page))


def write_plot(path: Path, plot: Plot, width_px: int = 900) -> None:
    """Write one plot for a paper or a manual, as .png, .svg or .pdf."""
    from .drawing import picture

    with replacing(path) as file:
        file.write(picture(plot, width_px, path.suffix.removeprefix("."), zoom=2))
