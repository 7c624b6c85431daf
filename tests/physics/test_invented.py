import pytest

from vcts.physics.invented import RAILWAYS, invented_leg, invented_line


@pytest.mark.parametrize("kind", RAILWAYS)
def test_a_seed_gives_one_leg_that_can_be_driven(kind):
    legs = [invented_leg(seed, kind) for seed in range(40)]
    assert legs[3] == invented_leg(3, kind)
    shortest, longest = RAILWAYS[kind].leg_m
    for leg in legs:
        assert shortest <= leg.length_m <= longest
        assert leg.fastest.position_m[-1] == pytest.approx(leg.end_m)
    for feature in ("tunnels", "neutral_sections"):
        assert 0 < sum(bool(getattr(leg.line, feature)) for leg in legs) < len(legs)


def test_a_line_has_as_many_legs_as_asked_for():
    line = invented_line(0, "metro", (1000, 1000), legs=7)
    assert [stop.position_m for stop in line.stops] == list(range(0, 8000, 1000))
