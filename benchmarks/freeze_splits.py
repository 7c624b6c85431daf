"""`python -m benchmarks.freeze_splits` solves the optima of envs/lines/splits.csv again.

The legs and their running times are frozen, which a test holds by checksum. Each time was drawn
once, from a seed 10**6 above the leg's: by `prices.draw_supplement`, or in the hard split evenly
from 10 to 80% above the fastest run.
"""

from dataclasses import replace

from vcts.envs.lines.splits import FILE, SPLITS, Exercise, frozen_split
from vcts.reports.csv_files import write_rows
from vcts.reports.lines.scores import optimum_kwh


def row(seed: int, exercise: Exercise) -> dict[str, str | float]:
    least_kwh = optimum_kwh(replace(exercise, optimum_kwh=None), "traction")
    return {
        "seed": seed,
        "kind": exercise.kind,
        "scheduled_s": round(exercise.scheduled_s),
        "optimum_kwh": f"{least_kwh:.7g}",
    }


if __name__ == "__main__":
    pairs = [zip(seeds, frozen_split(split), strict=True) for split, seeds in SPLITS.items()]
    write_rows(FILE, [row(*pair) for split in pairs for pair in split])
