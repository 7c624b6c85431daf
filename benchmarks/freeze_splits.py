"""Makes envs/lines/splits.csv: each frozen leg's timetable and optimum.

`python -m benchmarks.freeze_splits` solves the optima again. The legs and timetables come out the
same every time, which a test holds by checksum.
"""

import math

import numpy as np

from vcts.envs.lines.prices import draw_supplement
from vcts.envs.lines.splits import FILE, SPLITS, Exercise
from vcts.physics.invented import RAILWAYS, invented_leg
from vcts.reports.csv_files import write_rows
from vcts.reports.lines.scores import optimum_kwh

_TIMETABLE_SEEDS = 10**6  # Apart from those of the legs.


def row(seed: int) -> dict[str, str | float]:
    kind = list(RAILWAYS)[seed % len(RAILWAYS)]
    leg = invented_leg(seed, kind)
    supplement = draw_supplement(np.array([_TIMETABLE_SEEDS + seed], np.uint64))
    scheduled_s = math.ceil(leg.fastest_s * (1 + supplement))
    least_kwh = optimum_kwh(Exercise(leg, scheduled_s, kind, ""), "traction")
    return {
        "seed": seed,
        "kind": kind,
        "scheduled_s": scheduled_s,
        "optimum_kwh": f"{least_kwh:.7g}",
    }


if __name__ == "__main__":
    write_rows(FILE, [row(seed) for seeds in SPLITS.values() for seed in seeds])
