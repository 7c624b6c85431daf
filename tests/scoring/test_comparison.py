from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from vcts.physics import InputError
from vcts.scoring import compare, published, score
from vcts.scoring.results import BENCHMARK_VERSION
from vcts.scoring.rungs import RUNGS

PAGE = (Path(__file__).parents[2] / "docs" / "benchmark.md").read_text("utf-8")


def ours(rung, entry):
    return next(each for each in published(rung) if each.entry == entry)


def changed(result, entry, **figures):
    return replace(result, entry=entry, figures=result.figures | figures)


@pytest.mark.parametrize("rung", RUNGS)
def test_the_table_in_the_manual_is_that_of_the_committed_results(rung):
    """`python -m benchmarks.rungs` mends it."""
    comparison = compare(*published(rung))
    assert f"<!-- {rung} -->\n{comparison}\n<!-- /{rung} -->" in PAGE
    assert {each.entry for each in comparison.standings} >= set(RUNGS[rung].baselines)
    assert not any(each.counts["omitted"] for each in comparison.standings)


@pytest.mark.parametrize(
    ("rung", "entry"), [("lines", "generalist"), ("lines", "hold_coast"), ("service", "rule")]
)
def test_the_committed_results_are_those_of_this_code(rung, entry):
    """`python -m benchmarks.rungs RUNG` scores them again."""
    now, then = score(entry, rung, first=2), ours(rung, entry)
    assert then.instances[: len(now.instances)] == tuple(now.instances)
    for key in ("score", "forfeit"):
        wanted = then.figures[key][0, : len(now.instances)]
        assert now.figures[key][0] == pytest.approx(wanted, abs=0.05, rel=0.01)


def test_omitting_or_failing_the_hard_instances_gains_nothing():
    honest = ours("lines", "random")  # The worse an entry, the more it might gain.
    easy = np.argsort(honest.scores[0])[:150]
    figures = {key: values[:, easy] for key, values in honest.figures.items()}
    choosy = replace(
        honest, entry="choosy", instances=np.take(honest.instances, easy).tolist(), figures=figures
    )
    hard = honest.scores > figures["score"].max()
    failing = changed(honest, "failing", failed=hard, score=honest.scores * ~hard, forfeit=0 * hard)
    both = compare(choosy, failing, against="random", baselines=False)
    assert (both["choosy"].counts["omitted"], both["failing"].counts["failed"]) == (50, 50)
    assert both["choosy"].difference == both["failing"].difference
    assert both["choosy"].difference.sign == 1


def test_files_of_one_name_are_its_seeds_and_few_are_flagged():
    mpc = ours("lines", "mpc")
    seeds = [
        replace(changed(mpc, "a|b", score=mpc.scores - seed / 10), seeds=(seed,))
        for seed in range(5)
    ]
    five = compare(*seeds, against="mpc", baselines=False)
    assert (five["a|b"].seeds, five["a|b"].difference.value) == (5, pytest.approx(-0.2))
    assert r"| a\|b | 5 |" in str(five)
    assert "| 2 (too few) |" in str(compare(*seeds[:2], baselines=False))
    with pytest.warns(UserWarning, match="score the same everywhere"):
        compare(seeds[0], replace(seeds[0], seeds=(9,)), baselines=False)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"benchmark_version": BENCHMARK_VERSION + 1}, "score it again"),
        ({"split": "validation"}, "compare them separately"),
        ({}, "no different seeds"),
        ({"entry": "mine", "settings": {"objective": "net"}}, "objective=net"),
        ({"entry": "mine", "instances": [f"own {n}" for n in range(200)]}, "'own 0'"),
    ],
)
def test_results_that_do_not_belong_together_are_refused(change, said):
    with pytest.raises(InputError, match=said):
        compare(mpc := ours("lines", "mpc"), replace(mpc, **change))
