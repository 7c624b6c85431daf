"""A setting that a refusal offers goes through a real shell and Hydra, and into the run's "
"config."""

import re
import shutil
import subprocess

import pytest
import yaml

from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

TABLES = """\
车站
站名,公里标
甲,0
乙,1500

纵向 (一期)
"变坡 前, 点 (m)",i [‰],里程 $终 (m),类型
0,4,700,甲类
700,12,1500,乙类
"""


def through_a_shell(line):
    command = ["bash", "-c", f"for word in {line}; do printf '%s\\0' \"$word\"; done"]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return output.decode().split("\0")[:-1]


@pytest.fixture
def command(tmp_path):
    if not shutil.which("bash"):
        pytest.skip("there is no bash")
    file = tmp_path / "线路 (1).csv"
    file.write_text(TABLES, encoding="gbk")
    words = ["env=line", f"env.track={file}", "env.train=metro", "drivers=[cruise]"]
    return lambda typed: main(
        "evaluate", [*words, f"out={tmp_path / 'out'}", *through_a_shell(typed)]
    )


def test_each_offered_setting_can_be_pasted(command, capsys, tmp_path):
    pasted = []
    while command(" ".join(pasted)) == 2:
        message = capsys.readouterr().err.rpartition("rror")[2]
        offered = re.search(r"'env\.[^']+'|env\.[\w.]+=\S+", message)
        assert offered and offered[0] not in pasted, message
        pasted.append(offered[0].replace("KMH", "80"))  # Only the user knows the line speed.
    env = yaml.safe_load((tmp_path / "out" / "config.yaml").read_bytes())["env"]
    assert {"start", "end", "gradient", "direction"} == set(env["columns"].values())
    assert (env["line_speed_kmh"], env["units"]["position"]) == (80, "m")
    assert env["uphill_flag"] in ("甲类", "乙类")


@pytest.mark.parametrize(
    "typed",
    [
        """'env.columns={变坡 前, 点 (m):start, i [‰]: gradient,"里程 $终 (m)":end}' """
        "env.columns={类型:ignore}",
        "env.columns={变坡前点:start,i:gradient,里程终:end} +env.columns.类型=ignore",
    ],
)
def test_names_may_be_typed_as_the_file_has_them(command, typed):
    others = "env.line_speed_kmh=60 env.units.position=米 'env.sheets={纵向 (一期):gradients}'"
    assert command(f"{typed} {others}") == 0
