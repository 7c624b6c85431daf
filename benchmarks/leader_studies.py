"""What the leader achieves with the defaults of `train.py`."""

import shutil
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from vcts.envs import LeaderTask
from vcts.envs.leader.batch import LeaderBatch
from vcts.envs.leader.drivers import drive, full_power
from vcts.envs.leader.episode import start
from vcts.envs.leader.layout import NOTCHES
from vcts.formats.atomic import write_text
from vcts.planning.drivers import Drive, hold_coast, optimal
from vcts.reports import write_plot
from vcts.reports.leader.plots import looks_of, profile_plots
from vcts.store.saved_run import PRETRAINED

from .over_seeds import HEADER, SEEDS, cells, of_trips
from .pages import DOCS, ROOT, table
from .records import found, publish_from
from .studies import RESULTS, Row, study
from .trainings import as_typed, judged, measured, trained, unlearned


def _line(track: str, train: str) -> str:
    return f"env=line env.track={track} env.train={train}"


def _real(track: str, train: str) -> str:
    return _line(f"$TTOBENCH/{track}.json", f"$TTOBENCH/{train}.json")


PAGE = RESULTS / "leader.md"
JINAN, HILLY = "env=jinan", _line("hilly", "regional")
_VIRM, _FLIRT = "NL_Intercity_VIRM6", "CH_Stadler_FLIRT_TPF"
_LEGS = {
    "`jinan`": JINAN,
    "`hilly`, `regional`": HILLY,
    "`metro`, `metro`": _line("metro", "metro"),
    "St. Gallen to Wil, VIRM6": _real("CH_StGallen_Wil", _VIRM),
    "St. Gallen to Wil, FLIRT": _real("CH_StGallen_Wil", _FLIRT),
}
_OTHER_LEGS = {
    "Wil to St. Gallen, FLIRT": f"{_real('CH_StGallen_Wil', _FLIRT)} env.reverse=true",
    "Stadelhofen, leg 2, FLIRT": f"{_real('CH_Stadelhofen_Altstetten', _FLIRT)} env.leg=2",
    "Yizhuang, leg 5": f"{_real('CN_Songjiazhuang_Yizhuang', 'CN_Beijing_Subway')} env.leg=5",
    "`valley`, `freight`": _line("valley", "freight"),
}

# Lin et al. 2025, Table 3: (kWh, seconds late, stop error in m) for 840, 900, 960 and 1020 s.
_TABLE_3 = {
    "ICM-PER-D3QN": (
        (77.76, -1.39, 0.09),
        (85.21, 0.2, 0.01),
        (116.81, -3.22, 0.01),
        (65.99, 1.43, 0.11),
    ),
    "DQN": ((92.6, 4.14, 0.28), (85.28, -3.58, 0.01), (117.24, -2.89, 0.21), (69.05, 4.07, 0.07)),
}


def seeds_of(words: str, seeds: Iterable[int] = SEEDS) -> list[Row]:
    """The raw figures of `train.py WORDS` for each seed."""
    return found(measured(words, seed) for seed in seeds)


def defaults() -> None:
    runs = {name: seeds_of(words) for name, words in _LEGS.items()}
    runs |= {name: seeds_of(words, [0]) for name, words in _OTHER_LEGS.items()}
    legs = _LEGS | _OTHER_LEGS
    rows = [
        [name, spent(seeds), *cells(seeds), *_rules(legs[name]).values()]
        for name, seeds in runs.items()
        if seeds
    ]
    header = ["Leg and train", "Steps", *HEADER, "`full_power`", "`hold_coast`", "Greedy"]
    publish_from(chain(*runs.values()), PAGE, "defaults", table(header, rows))


def spent(seeds: list[Row]) -> str:
    """The steps that the seeds took, in thousands."""
    steps = sorted(round(int(each["steps"]), -4) // 1000 for each in seeds)
    return " to ".join(dict.fromkeys(f"{each:,}k" for each in (steps[0], steps[-1])))


def pretrained() -> None:
    """Ship seed 0 of the defaults. The followers' tables must then be measured again."""
    run = study("default_jinan", "train", "env=jinan", "seed=0") / "job"
    for name in ("leg.json", "checkpoints/best.pt"):
        shutil.copyfile(run / name, PRETRAINED / name)
    for name in ("run.json", "config.yaml"):
        write_text(PRETRAINED / name, (run / name).read_text("utf-8").replace(f"{ROOT}/", ""))


def picture() -> None:
    run = trained(as_typed(HILLY))
    trips = [*run.trips, *judged(run.policy.task, "hold_coast", hold_coast(run.policy.task.leg))]
    plot = profile_plots(trips, looks_of(trip.family for trip in trips))[0]
    write_plot(DOCS / "images" / "profile.png", plot)


def paper() -> None:
    def cell(energy_kwh: float, late_s: float, stop_m: float) -> str:
        return f"{energy_kwh:.1f} kWh, {late_s:+z.1f} s, {stop_m:.2f} m"

    ours, times = seeds_of(JINAN), LeaderTask().times
    energies, arrivals, stops = (
        np.reshape(of_trips(ours, name), (len(ours), -1)).T
        for name in ("energies_kwh", "arrivals_s", "stops_m")
    )
    worst = [max(each, key=abs) for each in arrivals]
    best = found([unlearned(JINAN, "optimal", lambda task: optimal(task.leg))])
    rows = [
        ["The optimum", *(f"{each:.1f} kWh" for each in of_trips(best, "energies_kwh"))],
        ["Our defaults", *map(cell, energies.mean(axis=1), worst, stops.max(axis=1))],
        *(
            [f"Their Table 3, {name}", *(cell(*each) for each in figures)]
            for name, figures in _TABLE_3.items()
        ),
    ]
    publish_from(ours + best, PAGE, "paper", table(["", *(f"{time:g} s" for time in times)], rows))


def _rules(words: str) -> dict[str, str]:
    """The excess energy of the drivers that learn nothing, in per cent."""

    def timed(task: LeaderTask) -> LeaderTask:
        return replace(task, settings=replace(task.settings, supervision="timed"))

    rows = {
        "full_power": unlearned(words, "full_power", lambda task: full_power(timed(task))),
        "hold_coast": unlearned(words, "hold_coast", lambda task: hold_coast(task.leg)),
        "greedy": words != JINAN and unlearned(words, "greedy", lambda x: partial(_greedy, x)),
    }
    return {name: cells([row])[0] if row else "" for name, row in rows.items()}


def _greedy(task: LeaderTask, scheduled_s: float) -> Drive:
    """Tries every notch on the model at each stage, and takes the one with the best reward."""
    batch, notches = LeaderBatch(task, len(NOTCHES)), np.arange(len(NOTCHES))
    start(batch.packed, batch.trains, best := 0, scheduled_s, batch.observations[0])

    def choose(_: object) -> int:
        nonlocal best
        batch.trains[:] = batch.trains[best].copy()
        best = int(batch.step(notches)[0].argmax())
        return best

    return drive(task, choose, scheduled_s)
