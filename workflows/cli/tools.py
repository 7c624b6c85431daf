"""The commands that need no run folder: vcts-score, vcts-compare, vcts-export and vcts-record."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import yaml

from ...physics import InputError
from .outcome import INTERRUPTED, reported, tell

_ENTRY = "a baseline's name, a run's or a sweep's folder, FILE.onnx, FILE.zip or FILE.py:NAME"
_RUNG = "lines, usual, hard, set or service"


def score() -> None:
    """Run vcts-score on `sys.argv`, and exit."""
    sys.exit(main("score", sys.argv[1:]))


def compare() -> None:
    """Run vcts-compare on `sys.argv`, and exit."""
    sys.exit(main("compare", sys.argv[1:]))


def export() -> None:
    """Run vcts-export on `sys.argv`, and exit."""
    sys.exit(main("export", sys.argv[1:]))


def record() -> None:
    """Run vcts-record on `sys.argv`, and exit."""
    sys.exit(main("record", sys.argv[1:]))


def main(name: str, words: Sequence[str]) -> int:
    """Run the command `name`, such as "score", and return its exit code."""
    command = _COMMANDS[name]
    parser = argparse.ArgumentParser(f"vcts-{name}", description=command.__doc__)
    try:
        return reported(lambda: command(parser, words))
    except KeyboardInterrupt:
        return INTERRUPTED


def _score(parser: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """Score an entry on a rung of the benchmark, and compare it with the baselines."""
    add = parser.add_argument
    add("entries", nargs="+", metavar="ENTRY", help=f"{_ENTRY}. Several are seeds of one method")
    add("--rung", required=True, help=_RUNG)
    add("--out", type=_path, metavar="FILE", help="the result file, by default NAME-RUNG.json")
    add("--name", help="the entry's name in tables")
    _add_settings(parser)
    add("--seeds", nargs="+", type=int, help="of the trainings, where the entries do not tell")
    add("--batched", action="store_true", help="a function takes observations in rows")
    add("--split", default="test", help="test, or validation for tuning")
    add("--first", type=int, metavar="N", help="for a quick look: the others are forfeited")
    flags = vars(parser.parse_args(words))
    from ... import scoring

    entries, out, settings = flags.pop("entries"), flags.pop("out"), _mapping(flags.pop("settings"))
    stem = Path(flags["name"] or entries[0].rpartition(":")[2]).stem
    split = "" if flags["split"] == "test" else f"-{flags['split']}"
    if (out := out or Path(f"{stem}-{flags['rung']}{split}.json")).exists():
        raise InputError(f"{out} exists already: give a new file with --out.")
    result = scoring.score(entries if entries[1:] else entries[0], settings=settings, **flags)
    result.save(out)
    _show(scoring.compare(result))
    tell(f"Wrote {out}")


def _compare(parser: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """Compare result files of one rung with each other and with its baselines."""
    add = parser.add_argument
    add("files", nargs="*", type=_path, metavar="FILE", help="what vcts-score wrote")
    add("--published", metavar="RUNG", help=f"add all our own results on {_RUNG}")
    add("--against", metavar="ENTRY", help="by default the strongest baseline")
    add("--no-baselines", action="store_true")
    flags = parser.parse_args(words)
    from ... import scoring

    results = [*flags.files, *(scoring.published(flags.published) if flags.published else ())]
    _show(scoring.compare(*results, against=flags.against, baselines=not flags.no_baselines))


def _export(parser: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """Write a stored policy as ONNX, and print its description. Protection is not in the file."""
    add = parser.add_argument
    add("run", metavar="RUN", help="a run's folder, or a shipped policy such as generalist")
    add("file", type=_path, metavar="FILE.onnx")
    add("--checkpoint", choices=("best", "last"), default="best")
    add("--float32", action="store_true", help="for runtimes without float64; a near tie may flip")
    flags = parser.parse_args(words)
    from ...reports.console import results
    from ...store import export_onnx

    described = export_onnx(flags.run, flags.file, flags.checkpoint, single=flags.float32)
    text = yaml.safe_dump(described, sort_keys=False, allow_unicode=True, default_flow_style=None)
    results.print(text, soft_wrap=True, end="")
    tell(f"Wrote {flags.file}. {described['warning']}")


def _record(parser: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """Record a driver as a Minari data set, in MINARI_DATASETS_PATH or else ~/.minari/datasets."""
    add = parser.add_argument
    add("driver", metavar="DRIVER", help=_ENTRY)
    add("dataset_id", metavar="ID", help="such as vcts/optimal-v0")
    add("--rung", help="lines, usual or hard. Without it, a run drives the task that it learned")
    add("--episodes", type=int, default=10)
    add("--seed", type=int, default=0, help="of the first episode")
    _add_settings(parser)
    add("--track", help="with --train, your own line in place of generated ones")
    add("--train")
    flags = vars(parser.parse_args(words))
    from ...conf.lines_config import LinesEnvConfig
    from ..recording import record

    legs = LinesEnvConfig(track=flags.pop("track"), train=flags.pop("train")).read_legs()
    settings = _mapping(flags.pop("settings"))
    data = record(**flags, settings=settings, legs=legs)
    where = Path(data.storage.data_path).parent
    tell(f"Wrote {data.total_episodes} episodes with {data.total_steps} steps to {where}")


def _add_settings(parser: argparse.ArgumentParser) -> None:
    about = "those of the environment, where the entry does not carry them; none for the defaults"
    parser.add_argument("--settings", nargs="*", metavar="KEY=VALUE", help=about)


def _mapping(words: Sequence[str] | None) -> dict[str, Any] | None:
    settings: dict[str, Any] = {}
    for word in words or ():
        key, value = word.removeprefix("env.").partition("=")[::2]
        *groups, last = key.split(".")
        try:
            holder = settings
            for group in groups:
                holder = holder.setdefault(group, {})
            holder[last] = yaml.safe_load(value or "[")
        except (yaml.YAMLError, TypeError, AttributeError):
            raise InputError(f"--settings {word}: write KEY=VALUE, as in priced=true.") from None
    return None if words is None else settings


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _show(comparison: Any) -> None:
    """On a terminal as a table, and into a file or a pipe as Markdown."""
    from ...reports.console import results

    table = comparison.table()
    shown = table.for_terminal(table.caption) if results.is_terminal else str(comparison)
    results.print(shown, soft_wrap=not results.is_terminal)


_COMMANDS: dict[str, Callable[[argparse.ArgumentParser, Sequence[str]], None]] = {
    "score": _score,
    "compare": _compare,
    "export": _export,
    "record": _record,
}
