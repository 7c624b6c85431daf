"""Trains in all three formats."""

import json
from dataclasses import astuple

import pytest

from vcts.formats import read_train
from vcts.physics import CRH3C, InputError, forces

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(ignored.*(rolling_resistance|车站|制动力)|far from its top speed)"
)

SHORT = """\
mass_t: 536
length_m: 200
max_speed_kmh: 350
traction_kn: 300
traction_power_kw: 8800
brake_kn: 536
davis_n_per_kn_kmh: [0.79, 0.0064, 0.000115]
"""
STOCK = """\
schema_version: "2022.05"
trains: [{id: test, formation: [engine, wagon, wagon]}]
vehicles:
  - {id: engine, vehicle_type: traction unit, length: 20, mass: 80, mass_traction: 60,
     speed_limit: 140, rotation_mass: 1.1, base_resistance: 2.5, rolling_resistance: 1.5,
     air_resistance: 6, tractive_effort: [[0, 200000], [72, 100000]]}
  - {id: wagon, vehicle_type: KIND, length: 25, mass: 40, load_limit: 10, speed_limit: 120,
     rotation_mass: 1.04, base_resistance: 2, rolling_resistance: 0.7, air_resistance: 3}
"""
REGIONAL = {
    "mass": (168, "t"),
    "rho": (8, "%"),
    "max speed": (160, "km/h"),
    "max traction force": (180, "kN"),
    "max traction power": (2.2, "MW"),
    "max reg braking force": (130, "kN"),
    "max reg braking power": (2200, "kW"),
    "max pn braking force": (110_000, "N"),
    "max deceleration": (0.8, "m/s^2"),
    "rolling resistance r0": (2.1, "kN"),
    "rolling resistance r1": (0.014, "kN/(km/h)"),
    "rolling resistance r2": (0.00042, "kN/(km/h)^2"),
    "efficiency traction": (86, "%"),
    "efficiency reg brake": (75, "%"),
}


def ttobench(quantities):
    return json.dumps({k: {"value": v, "unit": unit} for k, (v, unit) in quantities.items()})


def test_the_short_form_spells_the_papers_train(save):
    assert read_train(save(SHORT, "crh3c.yaml")) == CRH3C


def test_ttobench_and_the_short_form_give_one_train(save):
    file = save(ttobench(REGIONAL), "regional.json")
    assert read_train(file).length_m == 0
    for ours, theirs in zip(
        astuple(read_train("regional")), astuple(read_train(file, length_m=82)), strict=True
    ):
        assert ours == (pytest.approx(theirs) if isinstance(ours, float) else theirs)


def test_a_ttobench_train_may_have_no_pneumatic_brake(save):
    train = read_train(save(ttobench(REGIONAL | {"max pn braking force": (0, "kN")}), "t.json"))
    assert forces.max_brake(train.model, 5.0, 0.0) == 130e3


@pytest.mark.parametrize(
    "davis",
    [
        "davis_kn_kmh: [4, 0.05, 0.001]",
        "davis_n_kmh: [4000, 50, 1]",
        "davis_kn_mps: [4, 0.18, 1.296e-2]",
        "davis_n_mps: [4000, 180, 12.96]",
    ],
)
def test_each_davis_form_gives_19_kn_at_100_kmh(save, davis):
    train = read_train(save(SHORT[: SHORT.index("davis")] + davis, "train.yaml"))
    assert forces.resistance(train.model, 100 / 3.6, 0.0) == pytest.approx(19e3)


def test_curves_and_a_deceleration_stand_in_for_forces(save):
    text = SHORT.replace("traction_kn: 300", "traction_curve_kmh_kn: [[0, 300], [72, 200]]")
    train = read_train(save(text.replace("brake_kn: 536", "max_deceleration_mps2: 0.7"), "t.yaml"))
    assert forces.max_traction(train.model, 10.0) == pytest.approx(250e3)
    held = forces.max_brake(train.model, 10.0, -0.04) + forces.resistance(train.model, 10.0, -0.04)
    assert held / train.inertia_kg == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("kind", "wagon_permil", "deceleration"),
    [("passenger", 2 + 0.7 * 0.9 + 3 * 1.05**2, 0.375), ("freight", 2 + 3 * 0.9**2, 0.225)],
)
def test_a_formation_follows_railtoolkits_formulas(save, kind, wagon_permil, deceleration):
    train = read_train(save(STOCK.replace("KIND", kind), "train.yaml"))
    at_90_kmh = 9.80665 * (2.5 * 60 + 1.5 * 20 + 6 * 80 * 1.05**2 + 100 * wagon_permil)
    assert forces.resistance(train.model, 25.0, 0.0) == pytest.approx(at_90_kmh)
    assert (train.mass_kg, train.length_m, train.max_speed_mps) == (180e3, 70, 120 / 3.6)
    assert train.rotating_mass_factor == pytest.approx(1.07)
    assert train.max_deceleration_mps2 == deceleration


def test_the_adhesive_mass_is_that_on_driven_axles(save):
    stock = STOCK.replace("KIND", "passenger")
    for text, mass_kg in (
        (SHORT, None),
        (SHORT + "adhesive_mass_t: 268", 268e3),
        (stock, 60e3),
        (stock.replace("mass_traction: 60,", ""), 80e3),
    ):
        assert read_train(save(text, "t.yaml")).adhesive_mass_kg == mass_kg
    with pytest.raises(InputError, match="of the mass on driven axles"):
        read_train(save(SHORT + "adhesive_mass_t: 600", "t.yaml"))


def test_what_a_file_holds_in_vain_is_named(save):
    with pytest.warns(UserWarning, match="ignored 'rolling_resistance'"):
        read_train(save(STOCK.replace("KIND", "freight"), "t.yaml"))
    with pytest.warns(UserWarning, match="ignored the vehicles 'wagon'"):
        read_train(save(STOCK.replace(", wagon, wagon", ""), "t.yaml"))
    file = save(CURVE_FILES["traction_curve: curve.xlsx"], "curve.csv").with_name("train.yaml")
    file.write_text(SHORT.replace("traction_kn: 300", "traction_curve: curve.xlsx"))
    with pytest.warns(UserWarning, match="'车站'"), pytest.warns(UserWarning, match="'制动力"):
        read_train(file)


def test_two_engines_pull_twice_as_hard(save):
    text = STOCK.replace("KIND", "freight").replace("[engine,", "[engine, engine,")
    assert forces.max_traction(read_train(save(text, "t.yaml")).model, 10.0) == pytest.approx(300e3)


def test_yaml_anchors_share_values(save):
    text = STOCK.replace("KIND", "freight")
    shared = text.replace("{id: wagon", "&w {id: wagon") + "  - {<<: *w, id: twin}\n"
    twins = read_train(save(shared.replace("wagon, wagon", "wagon, twin"), "t.yaml"))
    assert twins == read_train(save(text, "t.yaml"))


def test_ttobench_and_the_short_form_agree_on_tunnels_and_emergency_brakes(save):
    def table(values, **units):
        return {"units": {k.replace("_", " "): unit for k, unit in units.items()}, "values": values}

    document = json.loads(ttobench(REGIONAL | {"max acceleration": (0.9, "m/s^2")}))
    document["tunnel resistance"] = table([[24, 12.96]], cross_section="m^2", coefficient="kg/m")
    document["ETCS braking data"] = {
        "A_brake_emergency": table([[0, 1.25], [20, 1]], velocity="m/s", deceleration="m/s^2"),
        "K_dry_rst": {"unit": "-", "value": 0.8},
        "K_wet_rst": {"unit": "%", "value": 50},
        "T_be": {"unit": "s", "value": 4},
        "T_traction": {"unit": "s", "value": 1},
    }
    short = SHORT + (
        "max_acceleration_mps2: 0.9\ntunnel_drag_m2_kn_kmh: [[24, 0.001]]\nbrake_build_up_s: 4\n"
        "emergency_brake_mps2: 1.25\nguaranteed_brake_kmh_mps2: [[0, 0.5], [72, 0.4]]\n"
    )
    for file in (save(json.dumps(document), "t.json"), save(short, "t.yaml")):
        assert astuple(read_train(file))[-7:-2] == (
            0.9,
            ((24, 12.96),),
            1.25,
            ((0, 0.5), (20, 0.4)),
            4,
        )


CURVE = [[0, 300, 250], [72, 200, 240]]
CURVE_FILES = {
    "traction_curve: curve.csv": "Speed (km/h),Tractive effort (kN)\n0,300\n72,200\n",
    "traction_curve: ./curve.csv": "CRH\nv [m/s];F [N]\n0;300000\n20,0;200000\n".encode("utf-16"),
    "traction_curve_kmh_kn: curve.csv": "0,300\n72,200\n",
    "traction_curve: curve.xlsx": {
        "车站": [["站名", "里程(m)"], ["A", 0]],
        "特性": [["速度(km/h)", "牵引力(kN)", "制动力(kN)"], *CURVE],
    },
    "traction_curve: {file: curve.xlsx, sheet: AW2, column: 'U = 1500 V (kN)'}": {
        load: [["km/h", "U = 1500 V (kN)", "U = 1000 V (kN)"], *rows]
        for load, rows in (("AW0", [[0, 1, 1]]), ("AW2", CURVE))
    },
}


@pytest.mark.parametrize("key", CURVE_FILES)
def test_a_traction_curve_comes_from_a_table_beside_the_train(save, key):
    file = save(CURVE_FILES[key], "curve.csv").with_name("train.yaml")
    file.write_text(SHORT.replace("traction_kn: 300", key))
    assert read_train(file).traction_curve == ((0, 300e3), (20, 200e3))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("speed,force_kn\n0,300\n", "column 'speed': the unit is missing"),
        ("km/h,kN\n0,300\n80,200\n70,210\n", "row 4.*Give speeds that rise"),
        ("km/h,one (kN),two (kN)\n0,300,200\n80,200,100\n", "which of .* is the traction"),
        ("km/h,force_n\n0,300\n80,200\n", "a starting acceleration of 0.0005597"),
    ],
)
def test_a_doubtful_traction_curve_is_refused(save, text, words):
    file = save(text, "curve.csv").with_name("train.yaml")
    file.write_text(SHORT.replace("traction_kn: 300", "traction_curve: curve.csv"))
    with pytest.raises(InputError, match=words):
        read_train(file)


REFUSED = [
    (SHORT + "brake_curve: nowhere.csv", "'brake_curve': there is no file"),
    (SHORT + "tunnel_drag_m2_kn_kmh: [[24, 1.1]]", "Check its unit"),
    ('{"name": "x", "effort_curves": {"modes": {}}}', "is OSRD's JSON"),
    ('<routes>\n<vType id="rail" vClass="rail"/></routes>', "is SUMO's XML"),
    (SHORT.replace("brake_kn", "break_kn"), "Did you mean 'brake_kn'?"),
    (SHORT.replace("mass_t", "mass"), "that of 'mass_t', 'mass_kg'"),
    (SHORT + "colour: red", "unknown key 'colour'"),
    (SHORT + "mass_t: 500", "line 8: the key 'mass_t' appears twice"),
    (SHORT + "mass_kg: 500000", "says this already"),
    (SHORT + "davis_n_mps: [1, 2, 3]", "given 2 times"),
    (SHORT + "version: 2", "Upgrade"),
    (SHORT + "traction_efficiency_percent: 0.85", "an efficiency of 0.85%"),
    (SHORT + "rotating_mass_factor: 6", "a rotating-mass factor of 6"),
    (SHORT + "regenerative_power_kw: 4000", "'regenerative_kn' is missing"),
    (SHORT + "brake_curve_kmh_kn: [[50, 9], [40, 500]]", "40 km/h follows 50 km/h"),
    (SHORT.replace("length_m: 200\n", ""), "'length_m' is missing"),
    (SHORT.replace("8800", ""), "'traction_power_kw' is missing or empty"),
    (SHORT.replace("8800", "8.8"), "a power of 0.01642 kW/t"),
    (SHORT.replace("mass_t: 536", "mass_t: 536000"), "'mass_t': '536000' means a mass"),
    (SHORT.replace("300", "-300"), "'traction_kn': found -300"),
    (SHORT.replace("300", "300 kN"), "'300 kN' is not a finite number"),
    (STOCK, "found 'KIND'"),
    (STOCK.replace("wagon]", "coach]"), "no vehicle is 'coach'"),
    (STOCK.replace("KIND", "freight").replace("[engine, ", "["), "nothing pulls it"),
    (ttobench(REGIONAL | {"mass": (168, None)}), "'mass': the unit is missing"),
    (ttobench(REGIONAL | {"mass": (168, "kg")}), "a mass of 0.168 t"),
    ("paths: []", "this is a line"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_trains_are_refused_with_key_and_value(refusal, text, words):
    assert words in refusal(text, "train.txt", read_train)


@pytest.mark.parametrize("factor", [1000, 0.001])
@pytest.mark.parametrize("key", [key for key in REGIONAL if key.startswith("rolling")])
def test_a_davis_coefficient_off_by_1000_is_refused(refusal, key, factor):
    value, unit = REGIONAL[key]
    message = refusal(ttobench(REGIONAL | {key: (value * factor, unit)}), "t.json", read_train)
    assert key in message
    assert "1,000" in message


@pytest.mark.parametrize("factor", [3.6, 1 / 3.6])
def test_davis_coefficients_for_the_other_speed_unit_are_questioned(save, factor):
    text = SHORT.replace("0.0064, 0.000115", f"{0.0064 * factor}, {0.000115 * factor**2}")
    with pytest.warns(UserWarning, match=r"entry 3.*3\.6"):
        read_train(save(text, "train.yaml"))
