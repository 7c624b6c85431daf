"""Seeds of the campaign that show one hard case each."""

import pytest

from benchmarks.service_campaign import attempt

SEEDS = {
    "two first stations touch the same points": 23,
    "a unit enters with its rear on a merge": 38,
    "protection holds a unit short of a stop before points": 122,
    "a light train brakes harder than its model": 182,
    "a unit enters just ahead of one with noisy sensors": 841,
}


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
def test_it_is_safe_finishes_and_balances(seed):
    result = attempt(seed)
    assert (result.failure, result.audit.findings) == (None, [])
    assert all(abs(each or 0) < 0.5 for each in result.imbalance)


def test_the_audit_finds_faults_without_protection():
    assert attempt(38, protected=False).audit.count("collision")
