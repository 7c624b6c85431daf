"""`make results`: every table, picture and shipped policy. It goes on where it was interrupted.

`python -m benchmarks.results agents paper` runs only some parts, and the part `tables` rebuilds
every table from the committed figures, without measuring.
"""

import os
import sys
from unittest.mock import patch

from . import (
    agent_studies,
    animation,
    close_campaign,
    convoy_studies,
    disturbed_set,
    drive_studies,
    driver_studies,
    journey_studies,
    leader_studies,
    learned_sets,
    lines_studies,
    rungs,
    service_campaign,
    service_contest,
    service_studies,
    set_campaign,
    set_studies,
    speed,
)
from .gap_follower import gap_follower, gap_picture
from .headlines import headlines

PARTS = (
    driver_studies.optimum_campaign,
    driver_studies.baselines,
    driver_studies.invented_baselines,
    journey_studies.journeys,
    leader_studies.defaults,
    leader_studies.pretrained,
    leader_studies.picture,
    leader_studies.paper,
    agent_studies.agents,
    agent_studies.ablation,
    agent_studies.supervision,
    lines_studies.generalist,
    lines_studies.any_line,
    lines_studies.from_reward,
    drive_studies.drive_ladder,
    drive_studies.drive_policy,
    drive_studies.drive_drivers,
    drive_studies.drive_protection,
    drive_studies.drive_speed,
    drive_studies.drive_picture,
    learned_sets.set_policy,
    learned_sets.learned_sets,
    convoy_studies.learned_set,
    set_studies.set_on_hilly,
    set_studies.sets_on_real_lines,
    set_studies.set_journey,
    set_campaign.set_campaign,
    close_campaign.least_times,
    close_campaign.hidden_trains,
    convoy_studies.controllers,
    disturbed_set.disturbed_set,
    convoy_studies.radio,
    convoy_studies.safety,
    convoy_studies.other_papers,
    gap_follower,
    gap_picture,
    service_contest.service_contest,
    service_studies.example_capacities,
    service_studies.peak_hours,
    service_campaign.service_campaign,
    rungs.benchmark,
    lines_studies.lines_rung,
    animation.animation,
    headlines,
)

_UNRECORDED = {
    *(leader_studies.pretrained, leader_studies.picture, lines_studies.generalist),
    *(drive_studies.drive_policy, drive_studies.drive_picture, learned_sets.set_policy),
    *(gap_picture, rungs.benchmark, lines_studies.lines_rung, animation.animation),
}
"""The parts that train, score or draw whenever they are run."""


def tables() -> None:
    with patch.dict(os.environ, RECORDED_ONLY="1"):
        for part in (*speed.PARTS, rungs.tables, *(x for x in PARTS if x not in _UNRECORDED)):
            part()


if __name__ == "__main__":
    by_name = {part.__name__: part for part in (*PARTS, tables)}
    for part in [by_name[name] for name in sys.argv[1:]] or PARTS:
        part()
