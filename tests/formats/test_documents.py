"""Lines in TTOBench JSON and railtoolkit YAML, and the names that find them."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats import Units, read_line, read_train
from vcts.physics import CRH3C, JINAN, JINAN_TSR, InputError, Leg

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*Are the figures in")


def ttobench(rows, end_m):
    """Rows are (position in m, limit in km/h, gradient in per mille)."""
    return json.dumps(
        {
            "stops": {"unit": "m", "values": [rows[0][0], end_m]},
            "speed limits": {
                "units": {"position": "m", "velocity": "km/h"},
                "values": [[x, v] for x, v, _ in rows],
            },
            "gradients": {
                "units": {"position": "m", "slope": "permil"},
                "values": [[x, g] for x, _, g in rows],
            },
        }
    )


def railtoolkit(*paths, version="2022.05"):
    text = f'%YAML 1.2\n---\nschema_version: "{version}"\npaths:\n'
    for number, rows in enumerate(paths):
        text += f"  - id: p{number}\n    characteristic_sections:\n"
        text += "".join(f"      - {json.dumps(row)}\n" for row in rows)
    return text


ROWS = [[0, 80, 0], [600, 120, 8.5], [2400, 120, -4]]
JSON, YAML = ttobench(ROWS, 5200), railtoolkit([*ROWS, [5200, 120, 0]])


@given(
    st.lists(st.integers(0, 10**7), min_size=2, max_size=8, unique=True).map(sorted),
    st.data(),
)
def test_one_line_in_every_format_is_one_line(read, marks, data):
    *starts, end_m = [mark / 10 for mark in marks[:-1]] + [marks[-1] / 10 + 100]
    end_m = round(end_m + 1, 1)
    values = st.tuples(st.integers(10, 350), st.integers(-400, 400).map(lambda x: x / 10))
    rows = [[x, *data.draw(values)] for x in starts]
    closed = [*rows, [end_m, *rows[-1][1:]]]
    named = [dict(zip(("position", "speed", "resistance"), row, strict=True)) for row in closed]
    in_km = "".join(f"{x / 1000:.4f};{v};{g / 10:.2f}\n" for x, v, g in closed).replace(".", ",")
    spans = [[row[0], after[0], *row[1:]] for row, after in zip(rows, closed[1:], strict=True)]

    line = read(ttobench(rows, end_m), "line.json")
    assert (line.start_m, line.end_m, line.limits[0].speed_mps) == (
        starts[0],
        end_m,
        rows[0][1] / 3.6,
    )
    assert line == read(railtoolkit(closed), "line.yaml")
    assert line == read(railtoolkit(named, version="2024.07"), "line.yml")
    assert line == read("position_km;limit_kmh;gradient_percent\n" + in_km)
    assert line == read({"Line": [["start_m", "end_m", "km/h", "‰"], *spans]})


@pytest.mark.parametrize("text", [JSON, YAML], ids=["json", "yaml"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_content_is_recognised_under_any_name_and_encoding(read, text, encoding):
    saved = text.replace("\n", "\r\n").encode(encoding)
    assert read(saved, "line.txt") == read(JSON, "line.json")


def test_radii_are_signed_and_vary_along_transitions():
    curves = read_line("valley").curves
    assert curves[1:4] == ((4100, 0, 1 / 700), (4220, 1 / 700, 1 / 700), (4880, 1 / 700, 0))
    assert read_line("metro").curves[3].entry_per_m == -1 / 350


def test_a_missing_value_carries_on_and_rows_may_descend(read):
    rows = [
        {"position": 5200, "speed": 80, "resistance": 0},
        {"position": 4600, "speed": 120, "resistance": 8.5},
        {"position": 2800, "resistance": -4},
        {"position": 0, "speed": 120},
    ]
    assert read(railtoolkit(rows, version="2024.07"), "line.yaml") == read(JSON, "line.json")


def test_yaml_numbers_mean_what_they_say(read):
    text = YAML.replace("600", "0600").replace("2400", "2.4e3").replace('"2022.05"', "2022.05")
    assert read(text, "line.yaml") == read(YAML, "line.yaml")


def test_one_of_several_paths_must_be_chosen(read, refusal):
    text = railtoolkit([[0, 80, 0], [900, 80, 0]], [[0, 80, 0], [700, 80, 0]])
    assert "'p0', 'p1' with env.path=" in refusal(text, "line.yaml")
    assert "no path 'p2'" in refusal(text, "line.yaml", path="p2")
    assert "no path 'p0'" in refusal(JSON, "line.json", path="p0")
    assert read(text, "line.yaml", path="p1").end_m == 700


def test_a_setting_supplies_a_missing_unit(read, refusal):
    text = JSON.replace(', "slope": "permil"', "")
    assert "env.units.gradient=" in refusal(text, "line.json")
    assert read(text, "line.json", units=Units(gradient="‰")) == read(JSON, "line.json")


def test_unknown_keys_are_named(read):
    with pytest.warns(UserWarning, match="'signals'"):
        read(JSON.replace("{", '{"signals": [], ', 1), "line.json")


REFUSED = [
    (JSON.replace("8.5", "NaN"), "'gradients', 'values', entry 2, entry 2: nan"),
    (JSON.replace("8.5", '"steep"'), "'steep' is not a finite number"),
    (JSON.replace("8.5", "true"), "True is not a finite number"),
    (JSON.replace("[600, 120]", "[600]"), "entry 2: the list [600] has 1. Give 2"),
    (JSON.replace("[2400, -4]", "[500, -4]"), "entry 3: position 500 m follows 600 m"),
    (JSON.replace("[0, 80]", "[100, 80]"), "before the first speed limit"),
    (JSON.replace("[0, 5200]", "[0]"), "Give at least 2"),
    (JSON.replace("km/h", "knots"), "unknown unit 'knots'"),
    (JSON.replace("gradients", "gradient"), "Did you mean 'gradients'?"),
    (JSON.replace("gradients", "Stops"), "'Stops' appears twice"),
    (JSON[:-20], "line 1, column"),
    ('{"mass": 1}', "describe no line"),
    (YAML.replace("8.5", ".nan"), "entry 2, entry 3: '.nan'"),
    (YAML.replace("2400", "500"), "entry 3: position 500 m follows 600 m"),
    (YAML.replace("2022.05", "2031.01"), "found '2031.01'"),
    (YAML.replace("  - id", "\t- id"), "line 5"),
    (YAML + "---\npaths: []\n", "2 YAML documents"),
    (YAML[:-5], "cut off"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_documents_are_refused_with_place_and_value(refusal, text, words):
    assert words in refusal(text, "line.json" if text[0] == "{" else "line.yaml")


@pytest.mark.parametrize("name", ["线路 (1).json", "Zürich.JSON", "a=b [2].json"])
def test_file_names_work_as_typed(save, monkeypatch, name):
    file = save(JSON, name)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(file.parent))
    assert read_line(f"~/{name}").name == name


@pytest.mark.parametrize("source", ["", "missing.csv", "~nobody-here/x.csv", "x" * 5000, "a\0b"])
def test_a_name_that_finds_nothing_lists_the_built_in_ones(source):
    with pytest.raises(InputError, match="'jinan', 'jinan_tsr', 'hilly'"):
        read_line(source)


def test_built_in_names():
    assert (read_line("jinan"), read_line("jinan_tsr")) == (JINAN, JINAN_TSR)
    assert read_train("crh3c") == CRH3C
    assert read_train("crh3c", length_m=0) == replace(CRH3C, length_m=0.0)
    with pytest.raises(InputError, match="Did you mean 'hilly'"):
        read_line("Hily")


@pytest.mark.parametrize(
    ("line", "train"),
    [("hilly", "regional"), ("valley", "regional"), ("metro", "metro"), ("branch", "freight")],
)
def test_every_example_leg_can_be_driven_both_ways(line, train):
    line, train = read_line(line), read_train(train)
    for direction in (line, line.reversed()):
        for index in range(len(line.stops) - 1):
            leg = Leg(direction, train, index)
            assert leg.length_m / train.max_speed_mps < leg.fastest_s < leg.length_m / 10
