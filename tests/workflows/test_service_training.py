import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from vcts.conf.network_config import NetworkConfig, TrafficConfig, UnitConfig, read_service
from vcts.physics import InputError, Leg
from vcts.store.loader import load_stored
from vcts.store.saved_service import service_from_json, service_to_json
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")
BRIEF = ["env=service", "env.first=1", "env.prices=[0.1]", "drivers=[rule]", "env.episode_units=2"]
SCENARIO = "base: service\nservice: {per_hour: 60, minutes: 3}\n"


@pytest.fixture
def scenario(tmp_path):
    (file := tmp_path / "mine.yaml").write_text(SCENARIO)
    return f"scenario={file}"


def costs(rows):
    return {row["driver"]: float(row["cost"]) for row in rows}


def test_a_short_training_learns(tmp_path, scenario, read_rows):
    """Its adviser holds lateness too cheap, and so it has much to gain."""
    idle = "env.adviser=[0.15,1,1,1,0,0,10,1,0.1,0]"
    words = [*BRIEF, scenario, idle, "steps=100000", "validation_steps=25000", "agent.pairs=4"]
    assert main("train", [*words, f"out={tmp_path / 'run'}"]) == 0
    first, *_, last = load_stored(tmp_path / "run").history["score"]
    assert last > first + 5
    assert costs(read_rows(tmp_path / "run" / "contest.csv")).keys() == {"rule", "evolution"}
    logged = EventAccumulator(str(tmp_path / "run" / "tensorboard")).Reload().Tags()["scalars"]
    assert {"validation/score", "train/return"} <= set(logged)


@pytest.mark.parametrize("agent", ["mappo", "icm_per_d3qn"])
def test_the_other_agents_train_on_generated_networks(tmp_path, agent, read_rows):
    words = [*BRIEF, "env.networks=2", f"agent={agent}", "agent.environments=2", "steps=300"]
    assert main("train", [*words, "validation_steps=300", f"out={tmp_path}"]) == 0
    assert [row["failed"] for row in read_rows(tmp_path / "contest.csv")] == ["0.0", "0.0"]


def test_a_training_goes_on_from_the_shipped_policy_and_resumes_without_its_files(
    tmp_path, scenario, monkeypatch
):
    words = [*BRIEF, scenario, "run=service", "steps=8000", "validation_steps=4000"]
    words += ["agent.pairs=2", "checkpoint_seconds=0"]
    assert main("train", [*words, f"out={tmp_path / 'whole'}"]) == 0
    with monkeypatch.context() as patch:
        patch.setattr("vcts.trainers.training.extended", lambda *_: 1 / 0)
        assert main("train", [*words, f"out={tmp_path / 'cut'}"]) != 0
    (tmp_path / "mine.yaml").unlink()
    assert main("train", [f"resume={tmp_path / 'cut'}"]) == 0
    whole, cut = (load_stored(tmp_path / x, "last").network.layers[0][0] for x in ("whole", "cut"))
    assert (whole == cut).all()
    assert 0 < abs(whole - load_stored("service").network.layers[0][0]).max() < 0.2


def test_the_shipped_policy_beats_the_rule_on_networks_that_it_never_met(tmp_path, read_rows):
    words = ["run=service", "env.first=16", "env.prices=[0.1]", "drivers=[rule]"]
    assert main("evaluate", [*words, f"out={tmp_path}"]) == 0
    rows = read_rows(tmp_path / "contest.csv")
    rule, policy = (sum(float(row["cost"]) for row in part) for part in (rows[:16], rows[16:]))
    assert policy < 0.98 * rule


def test_simulate_runs_the_policy_beside_the_rule(tmp_path, scenario, read_rows):
    words = [scenario, "signalling=[coupled]", "drivers=[rule,policy]", "service.capacity=false"]
    assert main("simulate", [*words, "run=service", f"out={tmp_path / 'out'}"]) == 0
    found = costs(read_rows(tmp_path / "out" / "service.csv"))
    assert found["policy"] < found["rule"]


@pytest.mark.parametrize(
    ("command", "words", "message"),
    [
        ("simulate", "scenario=service drivers=[policy]", "needs a run: add run=service"),
        ("simulate", "scenario=service run=generalist", "holds a leader"),
        ("train", "env=service env.train=metro", "give a line too"),
        ("train", "env=service agent=icm_per_d3qn run=service", "Only agent=evolution"),
        ("train", "env=service env.actions=discrete", "takes only continuous actions"),
    ],
)
def test_bad_input_is_refused_before_there_is_a_folder(tmp_path, capsys, command, words, message):
    assert main(command, [*words.split(), f"out={tmp_path / 'out'}"]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


def test_a_service_is_stored_whole():
    tracks = {name: f"y_{name}" for name in ("north", "south", "trunk")}
    network = NetworkConfig(tracks, {"A": ("north", "trunk"), "B": ("south", "trunk")})
    service = read_service(network, UnitConfig(train="unit"), TrafficConfig(minutes=9)).service
    legs = [Leg(route.line, service.train) for route in service.network.routes]
    text = service_to_json(service)
    assert service_from_json(text, legs) == service
    assert service_from_json("\ufeff" + text, legs) == service
    with pytest.raises(InputError, match="restore it from a copy"):
        service_from_json(text, legs[:1])
    name = f'"{service.trips[0].name}"'
    for wrong in (text.replace(f"{name}, 0", f"{name}, -1"), text.replace("[0, 2]", "[0, 3]")):
        with pytest.raises(InputError, match="that it lacks"):
            service_from_json(wrong, legs)
