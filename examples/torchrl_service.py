"""Another library's learner: TorchRL's PPO, shared by all units of a service.

It needs the extra `torchrl`. Raise `ROUNDS` and `STEPS` to some thousands for a real training.
"""

import numpy as np
import torch
from pettingzoo.utils import BaseParallelWrapper
from tensordict import TensorDict
from tensordict.nn import NormalParamExtractor, TensorDictModule
from torchrl.envs import PettingZooWrapper
from torchrl.modules import MLP, ProbabilisticActor, TanhNormal
from torchrl.objectives import ClipPPOLoss
from torchrl.objectives.value import GAE

from vcts.envs import traffic

ROUNDS, STEPS = 2, 60

torch.manual_seed(0)
service = traffic.parallel_env("service", networks=2, units=3)
(size,) = service.observation_space("unit_0").shape


class Padded(BaseParallelWrapper):
    """After a reset TorchRL wants to see every agent, also those that have yet to enter."""

    def reset(self, seed: int | None = None, options: dict | None = None) -> tuple[dict, dict]:
        seen, _ = super().reset(seed, options)
        blank = dict.fromkeys(self.possible_agents, np.zeros(size, np.float32))
        return blank | seen, {agent: {} for agent in blank}


# Units that are not on the line are masked, and the episode goes on without them.
group = {"units": service.possible_agents}
env = PettingZooWrapper(Padded(service), group_map=group, use_mask=True, done_on_any=False, seed=0)

network = torch.nn.Sequential(MLP(size, 2, depth=2), NormalParamExtractor())
actor = ProbabilisticActor(
    TensorDictModule(network, ["observation"], ["loc", "scale"]),
    in_keys=["loc", "scale"],
    distribution_class=TanhNormal,
    return_log_prob=True,
)
critic = TensorDictModule(MLP(size, 1, depth=2), ["observation"], ["state_value"])
loss, advantage = ClipPPOLoss(actor, critic), GAE(gamma=0.99, lmbda=0.9, value_network=critic)
optimizer = torch.optim.Adam(loss.parameters(), 3e-4)


def policy(step: TensorDict) -> TensorDict:
    return step.set("units", actor(step["units"]))


for round_ in range(ROUNDS):
    with torch.no_grad():
        steps = env.rollout(STEPS, policy)
        units = steps["units"].set("next", steps["next", "units"])
        units.names = None
        units = advantage(units.transpose(0, 1).contiguous())  # [unit, step]
    decisions = units[units["mask"]]
    for _ in range(4):
        losses = loss(decisions)
        optimizer.zero_grad()
        (losses["loss_objective"] + losses["loss_critic"] + losses["loss_entropy"]).backward()
        optimizer.step()
    cost = -decisions["next", "reward"].sum()
    print(f"Round {round_}: {len(decisions)} decisions, which added {cost:.2f} kWh to the cost")
