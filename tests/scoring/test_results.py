import json

import numpy as np
import pytest

from vcts.physics import InputError
from vcts.scoring import Result, load_result

FLAGS = {name: np.zeros((2, 3), bool) for name in ("late", "unsafe", "failed")}
FIGURES = {"score": [[1, 2.5, 1e-7], [3, 4, 5.1234567]], **FLAGS, "time_s": [[np.nan] * 3] * 2}
RESULT = Result("lines", "mine", ["a", "b", "c"], FIGURES, (3, 4), settings={"priced": True})


def test_a_result_survives_its_file(tmp_path):
    RESULT.save(file := tmp_path / "mine.json")
    back = load_result(file)
    assert (back.seeds, back.instances, back.settings) == ((3, 4), ("a", "b", "c"), RESULT.settings)
    assert (back.benchmark_version, back.code_version) == (1, RESULT.code_version)
    for name, values in RESULT.figures.items():
        np.testing.assert_allclose(back.figures[name], values, rtol=1e-5)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"format_version": 2}, "upgrade"),
        ({"instances": ["a", "a", "c"]}, "twice"),
        ({"seeds": [3]}, "1 × 3"),
        ({"rung": None}, "rung"),
        ({"figures": {"score": [[1, 2, 3], [1, 2]]}}, "no sound"),
        ({"figures": {"score": [[1, 2, 3]] * 2}}, "late"),
        ({"figures": dict.fromkeys(["score", *FLAGS], ((0, None, 0),) * 2)}, "finite"),
    ],
)
def test_a_damaged_file_is_refused_by_name(tmp_path, change, said):
    RESULT.save(file := tmp_path / "mine.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | change))
    with pytest.raises(InputError, match=f"mine.json.*{said}"):
        load_result(file)
