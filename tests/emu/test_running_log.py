import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.emu.running_log import RunningLog, read_log, write_log
from vcts.physics import InputError

CLEAN = """time_s,speed_0_kmh,speed_1_kmh,force_0_kn,force_1_kn
0.0,36.000,72.0,1.500,-2
0.5,54.000,90.0,1.250,-3
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "log.csv").write_bytes(text.encode(encoding))
        return read_log(tmp_path / "log.csv", 2)

    return read


def assert_clean(log):
    assert log.time_s.tolist() == [0, 0.5]
    assert log.speeds_mps.tolist() == [[10, 20], [15, 25]]
    assert log.forces_n.tolist() == [[1500, -2000], [1250, -3000]]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ","), "cp1252"),
        ("Run 12, Monday\n\n" + CLEAN.upper().replace("\n", "\r\n\r\n"), "utf-8"),
        (CLEAN.replace("speed_0_kmh", "Speed 0 [km/h]"), "utf-8"),
        (CLEAN.replace("time_s", "时间(s)").replace("speed_0_kmh", "速度0(km/h)"), "gbk"),
    ],
)
def test_other_ways_of_saving_give_the_same_log(read, text, encoding):
    assert_clean(read(text, encoding))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CLEAN + "1.0,55.1", "row 4: left out, because it is cut off"),
        (CLEAN.replace("kn\n", "kn,driver\n"), "ignored the columns 'driver'"),
        (CLEAN.replace("kn\n", "kn\ns,km/h,km/h,kN,kN\n"), "row 2: left out"),
    ],
)
def test_what_is_left_out_is_named(read, text, said):
    with pytest.warns(UserWarning, match=said):
        assert_clean(read(text))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("force_1_kn", "brake", "row 1: no column 'force_1_n'.*needs time_s, speed_0_mps"),
        ("speed_1_kmh", "speed_1", "'speed_1': the unit is missing.*km/h"),
        ("speed_1_kmh", "speed_0_mps", "the same column"),
        ("90.0", "n/a", "row 3, column 'speed_1_kmh': 'n/a' is not a finite number"),
        ("90.0", "1e999", "not a finite number"),
        ("90.0", "900", "row 3.*no train's speed"),
        ("0.5,", "0.0,", "row 3, column 'time_s'.*Sort by rising time"),
        ("kn\n0.0,36.000,72.0,1.500,-2", "kn,format_version\n0,1,1,1,1,2", "Upgrade"),
    ],
)
def test_mistakes_are_refused_with_their_place(read, old, new, said):
    with pytest.raises(InputError, match=f"log.csv, .*{said}"):
        read(CLEAN.replace(old, new))


@given(st.lists(st.tuples(st.floats(0, 150), st.floats(-1e7, 1e7)), min_size=1, max_size=5))
def test_a_written_log_reads_back_exactly(tmp_path_factory, rows):
    file, values = tmp_path_factory.mktemp("logs") / "log.csv", np.array(rows)
    write_log(file, RunningLog("", np.arange(len(rows)) / 7, values[:, :1], values[:, 1:]))
    log = read_log(file, 1)
    assert np.hstack([log.speeds_mps, log.forces_n]).tolist() == values.tolist()
    assert log.time_s.tolist() == [row / 7 for row in range(len(rows))]
