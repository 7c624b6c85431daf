"""Units that drive themselves, beside the planned set: `python -m benchmarks.learned_sets`."""

from functools import cache, partial

from vcts.envs.leader.actions import action_space
from vcts.envs.traffic.sets.task import SetTask
from vcts.planning.plan import Plan
from vcts.reports.convoy import learned
from vcts.simulation import CONDITIONS
from vcts.store import load_stored
from vcts.workflows.tasks.coupled_set import in_every_cab

from .pages import DOCS, ROOT, publish, table

POLICIES = {"`run=set`": "set", "`run=drive`": "drive"}


@cache
def planned(conditions: str) -> tuple[SetTask, list[Plan | None], list[learned.SetScore]]:
    task = SetTask(conditions=CONDITIONS[conditions], split="test")
    optima = [learned.optimum_of(task, each) for each in task.instances]
    return task, optima, learned.score_planned(task, task.instances, optima)


def learned_sets() -> None:
    rows, header, verdicts = [], [], []
    for conditions in ("exact", "usual"):
        task, optima, plans = planned(conditions)
        scores = []
        for name, run in POLICIES.items():
            network, own = in_every_cab(load_stored(run), task)
            agent = partial(network.actions, space=action_space(own.settings.actions))
            scores += learned.score_agent(name, agent, own, task.instances, optima)
        learned.write_scores(ROOT / f"benchmarks/results/sets_{conditions}.csv", scores + plans)
        summary = learned.summary_table(scores + plans)
        header = [f"{x.name} ({x.unit})" if x.unit else x.name for x in summary.columns]
        rows += [[f"`{conditions}`", *(x for x, _ in summary.texts(at))] for at in range(3)]
        ours = scores[: len(optima)]
        verdicts += [f"Under `{conditions}`: {x}" for x in learned.against_the_plan(plans, ours)]
    text = "\n\n".join([table(["Conditions", *header], rows), " ".join(verdicts)])
    publish(DOCS / "environments/set.md", "results", text)


if __name__ == "__main__":
    learned_sets()
