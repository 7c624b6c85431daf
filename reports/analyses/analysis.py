"""What an analysis gives."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..csv_files import Row
from ..page.document import Section


@dataclass(frozen=True)
class Analysis:
    """A further section of the report, and the rows of a CSV file named after the analysis."""

    section: Section
    rows: Sequence[Row] = ()
