import numpy as np
import pytest

from vcts.physics import CRH3C, Limit, Line, Stop, Trajectory
from vcts.planning.headway import HeadwaySettings
from vcts.reports.headway import Capacity, headway_section, write_headways

# Two legs at 20 m/s and 1 m/s², with a dwell of 60 s between them.
TIMES = np.array([0.0, 20, 100, 120, 180, 200, 280, 300])
SPEEDS = np.array([0.0, 20, 20, 0, 0, 20, 20, 0])
RUN = Trajectory(TIMES, np.array([0.0, 200, 1800, 2000, 2000, 2200, 3800, 4000]), SPEEDS, 0 * TIMES)
LINE = Line("line", 4000, (Stop(0, "A"), Stop(2000, "B"), Stop(4000, "C")), (Limit(0, 20),))
CAPACITY = Capacity("cruise", 300, RUN, LINE, CRH3C, HeadwaySettings(0, 1, 0, 400))


def test_the_file_has_a_row_for_each_signalling(tmp_path, read_rows):
    write_headways(tmp_path, [CAPACITY])
    rows = {row["signalling"]: row for row in read_rows(tmp_path / "headway.csv")}
    assert list(rows) == ["fixed_block", "moving_block", "coupled"]
    # The first train brakes for 20 s, stands for 60 s, and takes 20 s to pull out its 200 m.
    figures = ("headway_s", "trains_per_hour", "bottleneck_m")
    assert [float(rows["moving_block"][x]) for x in figures] == pytest.approx([100, 36, 2000], 1e-3)


def test_the_report_names_the_platform_and_its_assumptions():
    verdict, table, plot = headway_section([CAPACITY]).blocks
    assert "one at a time" in verdict
    assert [row[-1] for row in table.rows] == ["B"] * 3
    assert all(words in table.caption for words in ("200 m long", "1 m/s²", "Blocks are 400 m"))
    assert [max(series.y) for series in plot.series] == [row[4] for row in table.rows]
