"""The leg that a run folder keeps."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats import leg_from_json, leg_to_json, read_line, read_train
from vcts.formats.stored import VERSION
from vcts.physics import CrossSection, Dwell, InputError, Leg, NeutralSection, Stop

LEG = Leg(read_line("metro").reversed(), read_train("metro"), 2, 650.0, average_grade=True)
TEXT = leg_to_json(LEG)


@given(st.text(), st.floats(13_000, 19_000), st.sampled_from(["crh3c", "metro", "freight"]))
def test_a_leg_comes_back_exactly(name, position_m, train):
    line = LEG.line.with_limit(position_m, 19_100, position_m / 999)
    stops = (Stop(12_400, name), Stop(np.float64(position_m), "济南西"))
    leg = Leg(replace(line, name=name, stops=stops), read_train(train))
    assert leg_from_json(leg_to_json(leg), "leg.json") == leg


def test_what_later_versions_added_comes_back_exactly():
    line = replace(
        LEG.line,
        cross_sections=(CrossSection(13_000.1, 14_000.7, 24.3),),
        neutral_sections=(NeutralSection(15_000.3, 15_100.9),),
        dwells=(Dwell(LEG.start_m, 100 / 3),),
    )
    train = replace(
        LEG.train,
        max_acceleration_mps2=1 / 1.1,
        tunnel_drag=((24.0, 15.1), (40.0, 7.2)),
        emergency_brake_mps2=1.3,
        guaranteed_brake=((0.0, 0.9 * 0.72), (20.0, 0.6)),
        brake_build_up_s=0.7,
        adhesive_mass_kg=1e5 / 3,
        self_powered=True,
    )
    assert leg_from_json(leg_to_json(Leg(line, train)), "leg.json") == Leg(line, train)


@pytest.mark.parametrize("version", [1, 2])
def test_earlier_versions_open(version):
    text = (Path(__file__).parent / f"leg_version_{version}.json").read_text()
    assert f'"version": {version}' in text
    assert leg_from_json(text, "leg.json") == LEG


def test_a_stored_leg_serves_as_a_line_and_as_a_train(save):
    file = save(TEXT, "leg.json")
    assert leg_from_json(TEXT, "leg.json") == LEG
    assert (read_line(file), read_train(file)) == (LEG.line, LEG.train)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (TEXT, ""),
        (TEXT, "[]"),
        (TEXT[-40:], ""),
        (f'"version": {VERSION}', f'"version": {VERSION + 1}'),
        ('"index": 2', '"index": 9'),
        ('"index": 2', '"index": 1.5'),
        ("true", '"yes"'),
        ('"mass_kg": 265000.0', '"mass_kg": NaN'),
        ('"mass_kg": 265000.0', '"mass_kg": null'),
        ('"traction_power_w": null, ', ""),
        ('"end_m": 19380.0', '"end_m": 1e30'),
        ('"tunnels"', '"bridges"'),
    ],
    ids=lambda text: text[:20],
)
def test_damage_is_refused(old, new):
    assert old in TEXT
    with pytest.raises(InputError, match=r"^runs/leg\.json"):
        leg_from_json(TEXT.replace(old, new), "runs/leg.json")
