from types import SimpleNamespace

import numpy as np
import pytest

from vcts.agents.learner import Network
from vcts.trainers.budget import steps_for
from vcts.trainers.training import History, train_in_memory, train_to_the_end

NETWORK = Network(((np.zeros((1, 1)), np.zeros(1)),), "relu")


class Scripted:
    """A learner, its validator and its log in one, whose gap is a function of the steps."""

    def __init__(self, gap, fails_at=None):
        self.gap, self.steps, self.total_steps, self.fails_at = gap, 0, 100, fails_at

    def advance(self, until_step):
        if until_step == self.fails_at:
            raise OSError("killed")
        self.steps = until_step

    def scores(self, _):
        return {"score": -self.gap(self.steps), "gap_percent": self.gap(self.steps)}

    def state_dict(self):
        return {"steps": self.steps}

    def load_state_dict(self, state):
        self.steps = state["steps"]

    def policy(self):
        return NETWORK

    def summary(self, _):
        return ""

    def metrics(self):
        return {}

    def begin(self, *_):
        pass

    scalars = image = begin


def schedule(most_steps):
    return SimpleNamespace(
        steps=100,
        validation_steps=10,
        checkpoint_seconds=0,
        most_steps=most_steps,
        tolerance_percent=1.0,
    )


@pytest.mark.parametrize(
    ("gap", "most_steps", "steps"),
    [
        (lambda steps: 90 / steps, 1000, 100),  # Within the tolerance at once.
        (lambda steps: 300 / steps, 1000, 400),  # It gets there at 300.
        (lambda steps: 5000 / steps, 500, 500),
        (lambda steps: max(300 / steps, 3), 1000, 200),  # The second hundred gains nothing.
        (lambda steps: 300 / steps, None, 100),
    ],
)
def test_training_goes_on_while_it_is_above_the_tolerance_and_improves(gap, most_steps, steps):
    run = Scripted(gap)
    assert train_in_memory(schedule(most_steps), run, run).scores["step"][-1] == steps


def test_a_resumed_training_keeps_its_longer_budget(tmp_path):
    killed = Scripted(lambda steps: 150 / steps, fails_at=170)
    with pytest.raises(OSError, match="killed"):
        train_to_the_end(tmp_path, schedule(1000), killed, killed, killed)
    resumed = Scripted(killed.gap)
    train_to_the_end(tmp_path, schedule(1000), resumed, resumed, resumed)
    assert resumed.steps == 200


def test_the_first_budget_grows_with_the_decisions_and_the_range_of_running_times():
    usual = steps_for(100, 970, 1030)
    assert steps_for(300, 970, 1030) == 3 * usual
    assert usual < steps_for(100, 900, 1100) < steps_for(100, 500, 2000) == 2 * usual


def test_a_figure_that_a_resumed_run_adds_stays_beside_its_steps():
    history = History({"step": [10], "score": [0.0]})
    history.add(20, {"score": 1.0, "new": 5.0}, NETWORK)
    np.testing.assert_equal(history.scores["new"], [np.nan, 5.0])
