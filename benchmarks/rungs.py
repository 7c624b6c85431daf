"""The benchmark's published results, and the tables that are built from them.

`python -m benchmarks.rungs` rebuilds the tables from the committed results.
`python -m benchmarks.rungs lines` first scores that rung's baselines again,
and `python -m benchmarks.rungs lines mpc sb3_ppo=SWEEP` only these entries.
"""

import sys
from dataclasses import replace

from vcts.scoring import compare, published, score
from vcts.scoring.results import PUBLISHED
from vcts.scoring.rungs import RUNGS

from .pages import DOCS, commit, rewrite

PAGE = DOCS / "benchmark.md"


def table_of(rung: str) -> str:
    return str(compare(*published(rung)))


def tables() -> None:
    for rung in RUNGS:
        print(text := table_of(rung))
        rewrite(PAGE, rung, text)


def rescore(rung: str, *entries: str) -> None:
    """Each entry is one that `score` takes, or NAME=ENTRY."""
    for each in entries or RUNGS[rung].baselines:
        name, _, entry = each.partition("=")
        enter(rung, name, entry or name)


def enter(rung: str, name: str, entry: object) -> None:
    """Score an entry, and publish its result under `name`."""
    result = score(entry, rung, name=name)
    result = replace(result, code_version=f"{result.code_version}+{commit()}")
    result.save(PUBLISHED / rung / f"{name}.json")


def benchmark() -> None:
    """The baselines. The studies that train the learned rows also score them."""
    for rung in RUNGS:
        rescore(rung)
    tables()


if __name__ == "__main__":
    if sys.argv[1:]:
        rescore(*sys.argv[1:])
    tables()
