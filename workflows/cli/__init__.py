"""The command line of `train.py`, `evaluate.py` and `simulate.py`."""

import argparse
import gc
import sys
from collections.abc import Sequence

_PURPOSES = {
    "train": "Learn a task, and compare the policy with its baselines. resume=DIR goes on.",
    "evaluate": "Compare saved policies and other drivers with the optimum.",
    "simulate": "Run a scenario under one or several controllers.",
}


def train() -> None:
    """Run train.py on `sys.argv`, and exit."""
    _command("train")


def evaluate() -> None:
    """Run evaluate.py on `sys.argv`, and exit."""
    _command("evaluate")


def simulate() -> None:
    """Run simulate.py on `sys.argv`, and exit."""
    _command("simulate")


def _command(name: str) -> None:
    gc.set_threshold(50_000, 2, 5)  # The usual 700 would search the imports for garbage all along.
    code = main(name, sys.argv[1:])
    gc.freeze()  # Python's last collection would delay every answer by a fifth of a second.
    sys.exit(code)


def main(name: str, words: Sequence[str]) -> int:
    """Run the command `name`, such as "train", and return its exit code."""
    from .command import carry_out
    from .outcome import INTERRUPTED, reported

    try:
        return reported(lambda: carry_out(name, _parser(name), words))
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser(name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=_PURPOSES[name], add_help=False, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="key=value")
    add("--task", action="append", default=[], metavar="FILE", help="a Python file with your task")
    add("-m", "--multirun", action="store_true", help="sweep over key=a,b,c")
    add("-h", "--help", action="store_true", help="show every setting and stop")
    add("-c", "--cfg", choices=("job", "hydra", "all"), help="print the config and stop")
    add("-p", "--package", metavar="KEY", help="with --cfg, only this part")
    add("--resolve", action="store_true", help="with --cfg, fill in each ${...}")
    add("-cd", "--config-dir", metavar="DIR", help="a folder with more options of the groups")
    add("-cn", "--config-name", metavar="NAME", help="a file there, in place of our defaults")
    return parser
