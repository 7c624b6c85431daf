import runpy
from dataclasses import replace
from pathlib import Path

from optuna.distributions import FloatDistribution, IntDistribution

Search = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "search.py"))["Search"]
SPACE = {"gain": FloatDistribution(0.01, 10, log=True), "count": IntDistribution(1, 9)}


def bowl(point):
    return {"cost": (point["gain"] - 1) ** 2 + abs(point["count"] - 3)}


def test_an_interrupted_search_goes_on_as_it_would_have(tmp_path):
    whole = Search(tmp_path / "whole.csv", SPACE, {"gain": 9.0, "count": 8}, trials=9)
    best = whole.run(bowl)
    assert bowl(best)["cost"] == min(bowl(row)["cost"] for row in whole.rows()) < 69

    broken, tried = replace(whole, table=tmp_path / "broken.csv"), []
    broken.table.write_bytes(b"".join(whole.table.read_bytes().splitlines(keepends=True)[:6]))
    assert broken.run(lambda point: tried.append(point) or bowl(point)) == best
    assert len(tried) == 4
    assert broken.rows() == whole.rows()
