"""Train Stable-Baselines3's PPO on a train that is not its model, and compare it with MPC.

`python ppo_on_drive.py 1000000 5` trains five seeds, as a paper should. The defaults only show
the way.
"""

import sys

import gymnasium
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

import vcts.envs  # noqa: F401 - It registers the environments.
from vcts.agents import Sb3VecEnv
from vcts.scoring import compare, score


def train(steps: int, seed: int) -> PPO:
    envs = gymnasium.make_vec("vcts/Drive-v0", 32, decision_s=2.0, autoreset_mode="SameStep")
    scaled = VecNormalize(Sb3VecEnv(envs), norm_obs=False, gamma=0.9)
    model = PPO("MlpPolicy", scaled, 3e-3, n_steps=64, batch_size=512, gamma=0.9, seed=seed)
    return model.learn(steps)


def main(steps: int = 100_000, seeds: int = 1, first: int | None = None) -> None:
    result = score([train(steps, seed) for seed in range(seeds)], "usual", first=first)
    result.save("ppo-usual.json")
    comparison = compare(result, against="adaptive_mpc")
    print(comparison)
    print(f"PPO less adaptive_mpc: {comparison['PPO'].difference:+.2f} percentage points")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
