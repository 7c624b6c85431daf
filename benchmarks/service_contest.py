"""`run=service` against the rule: five trainings, two prices, light and saturated traffic.

`python -m benchmarks.service_contest` trains what is missing in `runs/results/service`, ships the
seed that validates best, and writes `benchmarks/results/service.csv` and the tables of the docs.
"""

import sys

from vcts.workflows.cli import main

from .studies import FOLDER

SWEEP, SEEDS = FOLDER / "service", range(5)


def trainings() -> None:
    """In one process, which generates the networks once."""
    for seed in SEEDS:
        out = SWEEP / f"evolution_{seed}"
        words = ["env=service", f"seed={seed}", "drivers=[rule]", f"out={out}"]
        sys.argv = ["train.py", *words[:-1]]  # For the record in run.json.
        if main("train", [f"resume={out}"] if out.exists() else words):
            raise RuntimeError(f"The training in {out} has failed.")
