import numpy as np
import pytest

from vcts.physics import Leg
from vcts.physics.forces import Model
from vcts.physics.generation import (
    Stretch,
    generate_length,
    generate_line,
    generate_track,
    generate_train,
    random_word,
)
from vcts.physics.invented import RAILWAYS, invented_leg, invented_line, invented_train
from vcts.physics.line import section_at
from vcts.physics.track import TrackSection, head_at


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


def test_the_random_state_is_splitmix64():
    state = np.array([1234567], np.uint64)  # The answers of Vigna's reference implementation.
    assert [random_word(state), random_word(state)] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("place", range(len(RAILWAYS)))
def test_a_generated_model_is_that_of_its_train(place):
    for seed in range(25):
        generated, built = Model.table(), invented_train(seed, list(RAILWAYS)[place]).packed
        generate_train(np.array([seed], np.uint64), place, generated, 0)
        for field in Model.layout.names:
            hint = f"generate_train, invented._train and Train.packed must agree on {field}"
            np.testing.assert_allclose(generated[field], built[field], 1e-12, err_msg=hint)


@pytest.mark.parametrize("place", range(len(RAILWAYS)))
def test_a_generated_track_is_the_one_built_from_its_line(place):
    kind = list(RAILWAYS)[place]
    stretches, track, models = Stretch.table(2000), TrackSection.table(4000), Model.table()
    for seed in range(25):
        line, train = invented_line(seed, kind), invented_train(seed, kind)
        body = generate_train(np.array([seed], np.uint64), place, models, 0)
        state = np.array([seed], np.uint64)
        count = generate_line(state, place, np.array([0, generate_length(state, place)]), stretches)
        generated = track[: generate_track(stretches[:count], body, track)]
        built = Leg(line, train).track
        at = np.union1d(generated["start"], built["start"])
        at = at[at < line.end_m]
        ours, theirs = (each[section_at(each["start"], at)] for each in (generated, built))
        for field in ("limit", "grade", "drag", "powered"):
            np.testing.assert_allclose(ours[field], theirs[field], atol=1e-12)
        np.testing.assert_allclose(head_at(generated, at), head_at(built, at), atol=1e-9)
