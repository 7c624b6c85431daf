"""The published files, against the times that independent programs found for them."""

import csv

import pytest

from vcts.formats import read_line, read_train
from vcts.physics import InputError, Leg


def rows(file):
    found = list(csv.DictReader(file.read_text().splitlines()))
    assert found
    return found


def test_fastest_runs_match_trainruns(reference_data):
    folder = reference_data / "railtoolkit"
    for row in rows(folder / "running-times.csv"):
        line = read_line(folder / "paths" / f"{row['path']}.yaml")
        train = read_train(folder / "trains" / f"{row['train']}.yaml")
        assert Leg(line, train).fastest_s == pytest.approx(float(row["fastest_s"]), rel=0.01), row


def test_fastest_runs_match_the_nonlinear_programme(reference_data):
    def source(name):
        file = reference_data / "ttobench" / f"{name}.json"
        return file if file.exists() else name

    for row in rows(reference_data / "optima.csv"):
        leg = Leg(
            read_line(source(row["track"])), read_train(source(row["train"])), int(row["leg"])
        )
        assert leg.fastest_s == pytest.approx(float(row["fastest_s"]), rel=0.005), row


@pytest.mark.filterwarnings("ignore:.*has no .resistance")
def test_the_schemas_examples(reference_data):
    folder = reference_data / "railtoolkit" / "schema-tests" / "running-path"
    assert read_line(folder / "valid" / "path.yaml").end_m == 0.3
    assert read_line(folder / "valid" / "multiple_paths.yaml", path="2").end_m == 0.1
    invalid = sorted((folder / "invalid").iterdir())
    assert invalid
    for file in invalid:
        with pytest.raises(InputError, match=f"{file.name}, 'paths', entry"):
            read_line(file, path="1")


def test_the_largest_ttobench_track(reference_data):
    line = read_line(reference_data / "ttobench" / "CH_StGallen_Wil.json")
    assert (line.end_m, line.altitude_m) == (29556.1, 675.2)
    assert line.curves[1] == (49.6, 1 / 502, 1 / 3570)
