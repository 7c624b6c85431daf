"""The command line of `train.py`, `evaluate.py` and `simulate.py`."""

import argparse
import gc
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import yaml

from ..formats.typed import plain
from ..physics import InputError
from ..store.run_folder import RunFolder
from ..store.saved_follower import WORKFLOW
from .composition import checked, composed, composing, groups
from .outcome import INTERRUPTED, reported
from .overrides import as_override, trains_follower

_USAGE = {
    "train": """Learn the leader's trip, judge it against the optimum, and run a set along it.

  env=jinan [agent=icm_per_d3qn] [seed=0] [out=DIR]
  env=line env.track=FILE env.train=FILE_OR_NAME [env.leg=0] [env.times=[1316]]
  env=follower [run=DIR] [link.delay=0.5] [disturbance=heavy]   (or env=pso_mpc_follower)
  resume=DIR""",
    "evaluate": """Compare saved policies and other drivers with the optimum.

  run=DIR [env.times=[870]] [out=DIR]       (also run=[A,B], a sweep's folder, or run=pretrained)
  env=line env.track=FILE env.train=crh3c env.times=[900] drivers=[optimal,fastest]""",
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
    code = main(name, sys.argv[1:])
    gc.freeze()  # Python's last collection would delay every answer by a fifth of a second.
    sys.exit(code)


def main(name: str, words: Sequence[str]) -> int:
    """Run the workflow `name` and return its exit code."""
    parser = argparse.ArgumentParser(
        description=_USAGE[name], add_help=False, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("overrides", nargs="*", metavar="key=value")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over key=a,b,c")
    parser.add_argument("-h", "--help", action="store_true", help="show every setting and stop")
    arguments = parser.parse_intermixed_args(words)
    if name == "train" and trains_follower(arguments.overrides):
        name = WORKFLOW

    def work() -> int | None:
        if name == "evaluate" and trains_follower(arguments.overrides):
            raise InputError("evaluate.py judges leaders: run a follower with simulate.py run=DIR.")
        overrides = [as_override(word, arguments.multirun) for word in arguments.overrides]
        if name == "evaluate" and _implies_jinan(overrides):
            overrides.insert(0, "env=jinan")
        with composing():
            if arguments.help:
                return print(parser.format_help(), _settings(name, overrides), sep="\n")
            if arguments.multirun:
                from .sweep import sweep

                return sweep(name, _workflow(name), overrides)
            config = checked(name, composed(name, overrides))
        if getattr(config, "resume", None) is not None:
            config = _resumed(config, overrides)
        return _workflow(name)(config)

    try:
        return reported(work)
    except KeyboardInterrupt:
        return INTERRUPTED


def _workflow(name: str) -> Callable[[Any], None]:
    """Imported only now, so that --help and a refusal need not wait for it."""
    if name == "evaluate":
        from .evaluate import evaluate as workflow
    elif name == "simulate":
        from .simulate import simulate as workflow
    else:
        from .train import train as workflow
    return workflow


def _settings(name: str, overrides: Sequence[str]) -> str:
    options = "".join(f"  {group}: {', '.join(each)}\n" for group, each in groups(name).items())
    config = plain(checked(name, composed(name, overrides)))
    values = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
    return f"Groups, chosen as group=option:\n{options}\nSettings, changed as a.b=value:\n{values}"


def _implies_jinan(overrides: Sequence[str]) -> bool:
    """Only a run that is given no `env` key but the timetables supplies its own line."""
    keys = {each.partition("=")[0] for each in overrides} - {"env.times"}
    return "env" not in keys and ("run" not in keys or any(key.startswith("env.") for key in keys))


def _resumed(config: Any, overrides: Sequence[str]) -> Any:
    """A resumed run keeps its settings. Only its device can be changed."""
    if others := [each for each in overrides if not each.startswith(("resume=", "device="))]:
        raise InputError(f"resume= goes on with the run's own settings: leave out {others[0]}.")
    folder = RunFolder.at(config.resume)
    if not folder.exists or any(each.startswith("device=") for each in overrides):
        return config
    return replace(config, device=folder.config(dict[str, Any]).get("device", config.device))
