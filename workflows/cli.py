"""The command line of `train.py`, `evaluate.py` and `simulate.py`."""

import argparse
import gc
import sys
from collections.abc import Sequence

_USAGE = {
    "train": """Learn the leader's trip, judge it against the optimum, and run a set along it.

  env=jinan [agent=icm_per_d3qn] [seed=0] [out=DIR]
  env=line env.track=FILE env.train=FILE_OR_NAME [env.leg=0] [env.times=[1316]]
  env=lines [agent=imitation]               (one policy for any line)
  env=follower [run=DIR] [link.delay=0.5] [disturbance=heavy]   (or env=pso_mpc_follower)
  env=gap_follower [env.track=FILE env.train=FILE_OR_NAME]      (the agent chooses the gap)
  resume=DIR""",
    "evaluate": """Compare saved policies and other drivers with the optimum.

  run=DIR [env.times=[870]] [out=DIR]       (also run=[A,B], a sweep's folder, or run=pretrained)
  env=line env.track=FILE env.train=crh3c env.times=[900] drivers=[optimal,fastest]
  run=generalist env=line env.track=FILE env.train=FILE_OR_NAME
  env=journey env.track=FILE env.train=FILE_OR_NAME [env.times=[1770]] [env.timetable=FILE]
  env=gap_follower run=DIR [env.track=FILE env.train=FILE_OR_NAME]
  env=lines [run=generalist] [function=FILE.py:NAME]          (the frozen test split)""",
    "simulate": """Run a coupled set under one or several controllers.

  scenario=jinan controller=pso_mpc [run=DIR] [followers=2] [link.delay=0.5] [disturbance=heavy]
  scenario=line env.track=FILE env.train=FILE_OR_NAME controller=dmpc
  controller=learned follower_run=DIR""",
}


def train() -> None:
    _command("train")


def evaluate() -> None:
    _command("evaluate")


def simulate() -> None:
    _command("simulate")


def _command(name: str) -> None:
    gc.set_threshold(50_000, 2, 5)  # The usual 700 would search the imports for garbage all along.
    code = main(name, sys.argv[1:])
    gc.freeze()  # Python's last collection would delay every answer by a fifth of a second.
    sys.exit(code)


def main(name: str, words: Sequence[str]) -> int:
    """Run the workflow `name` and return its exit code."""
    from .command import carry_out
    from .outcome import INTERRUPTED, reported

    try:
        return reported(lambda: carry_out(name, _parser(name), words))
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser(name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=_USAGE[name], add_help=False, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="key=value")
    add("-m", "--multirun", action="store_true", help="sweep over key=a,b,c")
    add("-h", "--help", action="store_true", help="show every setting and stop")
    add("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config and stop")
    add("-p", "--package", metavar="KEY", help="with --cfg, only this part")
    add("--resolve", action="store_true", help="with --cfg, fill in each ${...}")
    add("-cd", "--config-dir", metavar="DIR", help="a folder with more options of the groups")
    add("-cn", "--config-name", metavar="NAME", help="a file there, in place of our defaults")
    return parser
