import numpy as np
import pytest
from scipy import stats

from vcts.physics import InputError
from vcts.reports.statistics import Estimate, estimate, interquartile_mean, paired


def test_the_interval_of_one_row_is_scipys():
    scores = np.random.default_rng(1).lognormal(size=100)
    theirs = stats.bootstrap((scores,), np.mean, method="percentile", random_state=0)
    assert estimate(scores) == pytest.approx((scores.mean(), *theirs.confidence_interval), abs=0.03)
    assert estimate(scores, interquartile_mean).value == stats.trim_mean(scores, 0.25)


def test_the_interval_has_the_variance_of_both_seeds_and_instances():
    random = np.random.default_rng(2)
    seeds, instances = random.normal(size=(20, 1)), 2 * random.normal(size=50)
    _, low, high = estimate(seeds + instances)
    error = np.sqrt(seeds.var() / 20 + instances.var() / 50)
    assert (high - low) / 2 == pytest.approx(1.96 * error, rel=0.06)


def test_pairing_cancels_what_the_instances_share_but_not_the_seeds_luck():
    hard = 100 * np.random.default_rng(3).random(40)
    assert paired(hard + 0.1, hard) == pytest.approx((0.1, 0.1, 0.1))
    assert (paired(hard + 0.1, hard).sign, paired(hard, hard + 0.1).sign) == (1, -1)
    assert paired(hard + np.array([[-2], [-1], [0.5], [1], [2]]), hard).sign == 0
    assert f"{Estimate(0.1, -0.001, 2):+z.1f}" == "+0.1 [+0.0, +2.0]"


@pytest.mark.parametrize("scores", [[], [1, np.nan], [1, 2, 3]])
def test_scores_that_cannot_be_paired_are_refused(scores):
    with pytest.raises(InputError):
        paired(scores, [1, 2])
