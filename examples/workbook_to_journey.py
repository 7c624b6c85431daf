"""From a workbook to a journey's energy and headway.

A line is kept as a workbook with a sheet for each property. The script shares a journey's slack
among its legs for the least energy, drives it, and asks how soon a second train could follow. It
writes a small workbook of its own, unless you name yours as its argument.

This command does the same with every driver, and writes a report:

    python evaluate.py env=journey env.track=runs/line.xlsx env.train=regional
"""

import sys
from pathlib import Path

from openpyxl import Workbook

from vcts.formats import read_line, read_train
from vcts.physics import Leg
from vcts.planning import HeadwaySettings, Journey, headways, plan_journey
from vcts.planning.drivers import optimal
from vcts.reports import figures

SHEETS = {
    "Stations": [
        ("name", "chainage_km", "dwell_s"),
        ("West", 12.4, None),
        ("Mill", 14.1, 30),
        ("Market", 19.6, 45),
        ("East", 22.0, None),
    ],
    "Speed limits": [("start_km", "end_km", "limit_kmh"), (12.4, 19.0, 120), (19.0, 22.0, 80)],
    "Gradients": [("start_km", "end_km", "gradient_permil"), (14.5, 16.2, 14), (17.0, 19.2, -11)],
}


def written_workbook() -> Path:
    book, file = Workbook(write_only=True), Path("runs/line.xlsx")
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file.parent.mkdir(exist_ok=True)
    book.save(file)
    return file


line = read_line(sys.argv[1] if len(sys.argv) > 1 else written_workbook())
train = read_train("regional")

# Without `within(total_s)`, a journey is allowed its fastest runs plus 15%, and its dwells.
journey = Journey.calling_at(Leg(line, train))
schedule = plan_journey(journey)
drive = schedule.drive(lambda leg, allowed_s, passing: optimal(leg, passing=passing)(allowed_s))

for leg, part, stop in zip(journey.legs, drive.legs, journey.stops[1:], strict=True):
    trip = figures(leg, part.trajectory)
    print(
        f"to {stop.name:8} {trip.time_s:5.0f} s, {trip.time_s / leg.fastest_s - 1:3.0%} above the "
        f"fastest run, {trip.energy_kwh:5.1f} kWh"
    )
whole = figures(journey.whole, drive.trajectory)
print(f"The journey takes {whole.time_s:.0f} s and {whole.energy_kwh:.1f} kWh.")

for each in headways(drive.trajectory, train, HeadwaySettings(margin_m=50)):
    print(
        f"{each.signalling:12} {each.headway_s:5.1f} s, {each.trains_per_hour:.0f} trains an hour, "
        f"limited at km {each.bottleneck_m / 1000:.1f}"
    )
