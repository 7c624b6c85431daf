import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.agents.replay import Replay, Step
from vcts.agents.sum_tree import SumTree


@given(st.integers(1, 70), st.integers(0, 999))
def test_sum_tree_equals_a_running_sum(size, seed):
    generator, tree, naive = np.random.default_rng(seed), SumTree(size), np.zeros(size)
    for _ in range(5):
        indices = generator.integers(size, size=size)
        weights = generator.integers(0, 4, size).astype(float)
        weights[-1] = 1
        tree.set(indices, weights)
        naive[indices] = weights
        targets = np.arange(0, naive.sum(), 0.5)
        assert tree.total == naive.sum()
        assert (tree.find(targets) == np.searchsorted(naive.cumsum(), targets, "right")).all()
        assert naive[tree.find(np.array([tree.total]))] > 0


def filled(rows, capacity, exponent=0.5, return_steps=3, seed=0):
    """Two environments. An observation is (row, environment), so a sample names its origin."""
    generator, steps, resetting = np.random.default_rng(seed), [], np.zeros(2, bool)
    replay = Replay(capacity, 2, 2, return_steps=return_steps, discount=0.9, exponent=exponent)
    for row in range(rows):
        seen = np.array([[row, 0], [row, 1]], np.float32)
        terminated, truncated, explored = (generator.random((3, 2)) < 0.15) & ~resetting
        actions, rewards = generator.integers(3, size=2), generator.random(2)
        steps.append(
            Step(seen, actions, rewards, seen + 0.5, terminated, truncated, explored, ~resetting)
        )
        replay.add(steps[-1])
        resetting = terminated | truncated
    return replay, steps


@given(st.integers(1, 60), st.integers(1, 5), st.integers(0, 999))
def test_samples_equal_those_of_a_list(rows, most, seed):
    replay, steps = filled(rows, 40, return_steps=most, seed=seed)
    batch = replay.sample(200, 1.0, np.random.default_rng(0))
    drawn = {tuple(each) for each in batch.observations.astype(int).tolist()}
    kept = range(max(rows - 20, 0), rows)
    assert drawn == {(row, env) for row in kept for env in (0, 1) if steps[row].valid[env]}
    for sample, (row, env) in enumerate(batch.observations.astype(int)):
        chain = [steps[row]]
        for step in steps[row + 1 : row + most]:
            if chain[-1].terminated[env] or chain[-1].truncated[env] or step.explored[env]:
                break
            chain.append(step)
        total = sum(0.9**age * step.rewards[env] for age, step in enumerate(chain))
        discount = 0 if chain[-1].terminated[env] else 0.9 ** len(chain)
        assert batch.actions[sample] == chain[0].actions[env]
        assert (batch.returns[sample], batch.discounts[sample]) == pytest.approx((total, discount))
        assert (batch.horizons[sample] == chain[-1].successors[env]).all()


@pytest.mark.parametrize("exponent", [0.0, 0.6])
def test_frequencies_and_weights_follow_the_priorities(exponent):
    replay, _ = filled(10, 20, exponent)
    generator = np.random.default_rng(0)
    indices = np.unique(replay.sample(500, 1.0, generator).indices)
    errors = generator.uniform(-5, 5, len(indices)).astype(np.float32)
    replay.prioritize(indices, errors)
    chances = np.abs(errors) ** exponent / (np.abs(errors) ** exponent).sum()
    batch = replay.sample(20_000, 0.7, generator)
    _, first, counts = np.unique(batch.indices, return_index=True, return_counts=True)
    assert counts / 20_000 == pytest.approx(chances, abs=1e-3)
    assert batch.weights[first] == pytest.approx((chances / chances.min()) ** -0.7, rel=0.03)


def test_a_new_step_gets_the_highest_priority_so_far():
    replay, steps = filled(1, 20, exponent=1.0)
    replay.prioritize(np.array([0, 1]), np.array([7.0, 1.0], np.float32))
    replay.add(steps[0])
    counts = np.bincount(replay.sample(2200, 1.0, np.random.default_rng(0)).indices)
    assert counts == pytest.approx([700, 100, 700, 700], abs=2)
