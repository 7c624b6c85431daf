"""A release may draw its noise anew, but not from another distribution.

`python -m tests.released.test_noise`, with the Python of f499dcc, prints `RECORDED`.
"""

import gymnasium
import numpy as np

from vcts import envs
from vcts.controllers.tracking.dynamics import moved
from vcts.convoy import ConvoySettings, Disturbance, Link

from .releases import _FollowerOnAWrittenPlan, _short

RECORDED_EPISODES, EPISODES = 60, 6
RECORDED = {
    "position_bias_m": (-9.671e-05, 0.00182),
    "position_noise_m": (0.05009, 0.00147),
    "position_kurtosis": (2.928, 0.128),
    "position_memory": (0.002746, 0.0486),
    "speed_bias_mps": (-7.827e-06, 0.000886),
    "speed_noise_mps": (0.01989, 0.000631),
    "lost_share": (0.1971, 0.029),
    "lost_again_share": (0.664, 0.0366),
    "mean_age_s": (0.4482, 0.0149),
    "age_spread_s": (0.1751, 0.0292),
    "heard_share": (0.527, 0.0178),
    "gust_mps2": (0.001288, 0.000362),
    "gust_change_mps2": (0.0001988, 1.28e-05),
}
"""The mean and the standard deviation over episodes."""


def episode(env, seed):
    """The moments of what the follower hears from the leader, and of the leader's gusts."""
    env.reset(seed=seed)
    convoy, rows, over = env.unwrapped.convoy, [], False
    while not over:
        *_, terminated, truncated, _ = env.step(np.zeros(1, np.float32))
        heard, over = convoy.observations[1].ahead, terminated or truncated
        rows.append((convoy.time_s, heard.sent_s, heard.position_m, heard.speed_mps))
    time_s, sent_s, told_m, told_mps = np.transpose(rows)
    leader, follower = convoy.result().trains
    new, true = np.diff(sent_s, prepend=0) > 0, leader.trajectory
    off_m = (told_m - np.interp(sent_s, true.time_s, true.position_m))[new]
    off_mps = (told_mps - np.interp(sent_s, true.time_s, true.speed_mps))[new]
    lost = np.round(np.array(follower.lost_s) / convoy.settings.cycle_s)
    # A gust shows in the acceleration that the leader's model would not have had.
    leg, cycle_s = convoy.leg, convoy.settings.cycle_s
    states = np.column_stack([true.position_m, true.speed_mps, true.force_n])[100:800]
    calm_mps = [moved(leg.train.packed, leg.track, *state, cycle_s)[1] for state in states]
    gust = (true.speed_mps[101:801] - calm_mps) / cycle_s
    return {
        "position_bias_m": off_m.mean(),
        "position_noise_m": off_m.std(),
        "position_kurtosis": np.mean(off_m**4) / off_m.var() ** 2,
        "position_memory": np.corrcoef(off_m[1:], off_m[:-1])[0, 1],
        "speed_bias_mps": off_mps.mean(),
        "speed_noise_mps": off_mps.std(),
        "lost_share": len(lost) / len(time_s),
        "lost_again_share": np.mean(np.diff(lost) == 1),
        "mean_age_s": np.mean(time_s - sent_s),
        "age_spread_s": np.std(time_s - sent_s),
        "heard_share": new.mean(),
        "gust_mps2": np.sqrt(np.mean(gust**2)),
        "gust_change_mps2": np.diff(gust).std(),
    }


def moments(episodes):
    noisy = Disturbance(position_noise_m=0.05, speed_noise_mps=0.02, gust_mps=2.5)
    convoy = ConvoySettings(1, link=Link(0.2, 0.3, 0.2, 0.3), disturbance=noisy)
    task = _FollowerOnAWrittenPlan(_short(), (110,), None, convoy, envs.FollowerSettings(0.1))
    env = gymnasium.make("vcts/PsoMpcFollower-v0", task=task)
    each = [episode(env, seed) for seed in range(episodes)]
    return {key: np.array([one[key] for one in each]) for key in each[0]}


def test_the_followers_noise_and_lost_messages_are_distributed_as_released():
    found, share = moments(EPISODES), np.sqrt(1 / EPISODES + 1 / RECORDED_EPISODES)
    assert found.keys() == RECORDED.keys()
    for key, (mean, spread) in RECORDED.items():
        assert abs(found[key].mean() - mean) < 3.5 * share * spread, key


if __name__ == "__main__":
    for key, values in moments(RECORDED_EPISODES).items():
        print(f'    "{key}": ({values.mean():.4g}, {values.std(ddof=1):.3g}),')
