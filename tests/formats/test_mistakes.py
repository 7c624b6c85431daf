"""Mistakes in reading a line that users of other simulators met. Those of trains: test_trains."""

import pytest

from vcts.conf.leg_config import LegConfig
from vcts.formats import leg_from_json, leg_to_json, read_line, read_train
from vcts.physics import CRH3C, InputError, Leg
from vcts.physics.track import grade_at


@pytest.mark.parametrize(("unit", "value"), [("km/h", 90), ("m/s", 25), ("mph", 25 / 0.44704)])
def test_speeds_are_converted_once(read, unit, value):
    leg = Leg(read(f"km,limit ({unit})\n0,{value}\n9,\n"), CRH3C)
    kept = leg_from_json(leg_to_json(leg), "leg.json")
    assert kept.fastest.speed_mps.max() == pytest.approx(25)


def test_km_per_hour_under_a_header_in_metres_per_second_is_caught(read, refusal):
    with pytest.warns(UserWarning, match="432 km/h"):
        read("km,limit_mps\n0,120\n9,\n")
    assert "1080 km/h" in refusal("km,limit_mps\n0,300\n9,\n")


@pytest.mark.parametrize(("unit", "value"), [("%", 1.2), ("percent", 1.2), ("‰", 12), ("mm/m", 12)])
def test_per_cent_is_ten_per_mille(read, unit, value):
    line = read(f"km,km/h,gradient ({unit})\n0,80,{value}\n1,,\n")
    assert line.altitude(1000) == pytest.approx(12)


def test_per_cent_taken_for_per_mille_is_caught(read, refusal):
    with pytest.warns(UserWarning, match="row 2.*120 per mille"):
        read("km,km/h,gradient_percent\n0,80,12\n1,,\n")
    assert "not in the header's permil" in refusal("km,km/h,gradient_permil\n0,80,1.2%\n1,,\n")


def test_gradients_change_sign_in_reverse_and_curves_still_resist(read):
    line = read("km,km/h,‰,radius_m\n0,80,10,600\n1,120,-4,0\n3,,,\n")
    typed_backwards = read("km,km/h,‰,radius_m\n0,120,4,0\n2,80,-10,-600\n3,,,\n")
    assert line.reversed().gradients == typed_backwards.gradients
    assert line.reversed().limits == typed_backwards.limits
    assert grade_at(Leg(line.reversed(), CRH3C).track, 2500.0) == pytest.approx(-0.009)


def test_a_missing_leg_and_a_stall_name_the_file(save):
    line = read_line(save("km,km/h,‰\n0,80,0\n1,,60\n9,,\n", "climb.csv"))
    with pytest.raises(InputError, match=r"climb\.csv.*no leg 1"):
        Leg(line, CRH3C, 1)
    with pytest.raises(InputError, match=r"climb\.csv.*stalls"):
        _ = Leg(line, read_train("freight")).fastest_s


@pytest.mark.filterwarnings("error")
def test_a_train_that_crawls_on_a_climb_is_questioned(save):
    def leg(permil):
        track = str(save(f"km,km/h,‰\n0,80,0\n1,,{permil}\n9,,\n"))
        return LegConfig(track, "freight").read_leg()

    assert leg(8).fastest.speed_mps[-100] > 10
    with pytest.warns(UserWarning, match=r"crawls at \d+ km/h.*33.5 per mille"):
        leg(33.5)


def test_a_paths_resistance_is_a_gradient_in_the_order_of_its_rows(save):
    def line(*rows, reverse=False):
        text = (
            f"schema_version: '2022.05'\npaths: [{{id: a, characteristic_sections: {list(rows)}}}]"
        )
        return LegConfig(str(save(text, "path.yaml")), "regional", reverse=reverse).read_leg().line

    back = line([3000, 80, 4], [1000, 80, -10], [0, 80, 0])
    assert back.altitude([2000, 3000]) == pytest.approx([8, -2])
    with pytest.warns(UserWarning, match="resistance changes sign in reverse"):
        turned = line([0, 80, 10], [1000, 80, -4], [3000, 80, 0], reverse=True)
    assert turned.gradients == back.gradients
