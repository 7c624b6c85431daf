import json
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import Box

from vcts.agents.learner import Network
from vcts.envs import LinesTask
from vcts.physics import InputError
from vcts.scoring import score
from vcts.store import export_onnx, load_policy, onnx_files
from vcts.store.environments import ASSISTED, FAMILIES, interface_for
from vcts.workflows.cli.tools import main

onnx, onnxruntime = pytest.importorskip("onnx"), pytest.importorskip("onnxruntime")


@pytest.mark.parametrize(("run", "flags"), [("pretrained", []), ("generalist", ["--float32"])])
def test_a_whole_trip_through_onnxruntime_has_the_same_actions(run, flags, tmp_path, capsys):
    file = str(tmp_path / "policy.onnx")
    assert main("export", [run, file, *flags]) == 0
    assert "Protection is not part of this file" in capsys.readouterr().err
    session, policy = onnxruntime.InferenceSession(file), load_policy(run)
    assert "Protection is not part" in session.get_modelmeta().description
    described = json.loads(session.get_modelmeta().custom_metadata_map["vcts"])
    task = policy.task if run == "pretrained" else LinesTask([policy.task.leg], policy.settings)
    env = gymnasium.make(described["environment"], task=task)
    (seen, _), arrived, notches = env.reset(seed=0), False, set()
    while not arrived:
        (action,) = session.run(["action"], {"observation": seen[None]})[0]
        assert action == policy.act(seen)
        seen, _, arrived, _, info = env.step(action)
        notches.add(action)
    assert (info["position_m"], len(notches) > 1) == (pytest.approx(policy.task.leg.end_m), True)
    assert main("export", [run, file]) == 2


@pytest.mark.parametrize("squashed", [False, True])
def test_a_continuous_action_is_scaled_and_bounded_inside_the_file(squashed, tmp_path):
    random, space = np.random.default_rng(0), Box(0.5, 2.0, (2,))
    layers = tuple((random.normal(size=x), random.normal(size=x[0])) for x in ((5, 3), (2, 5)))
    network, seen = Network(layers, "tanh", squashed), random.normal(size=(50, 3)).astype("f4")
    graph = onnx_files._graph(network, space, np.float64)
    versions = {"opset_imports": [onnx.helper.make_opsetid("", 17)], "ir_version": 8}
    onnx.save(onnx.helper.make_model(graph, **versions), file := tmp_path / "other.onnx")
    actions = onnx_files.OnnxPolicy(file)(seen)
    np.testing.assert_allclose(actions, network.actions(seen, space), atol=1e-6)
    with pytest.raises(InputError, match="takes 3 inputs"):
        score(file, "lines", settings={})


def test_the_file_scores_as_its_run_does(tmp_path):
    export_onnx("generalist", file := tmp_path / "mine.onnx")
    ours, theirs = (score(each, "lines", first=1) for each in ("generalist", file))
    assert (ours.scores, ours.settings, ours.seeds) == (
        theirs.scores,
        theirs.settings,
        theirs.seeds,
    )
    file.write_bytes(file.read_bytes()[:999])
    with pytest.raises(InputError, match="is no ONNX policy"):
        score(file, "lines")


@pytest.mark.parametrize("family", [*FAMILIES.values(), ASSISTED], ids=lambda x: x.env_id)
def test_every_input_is_described_once(family):
    interface = interface_for(family.env_id, family.settings())
    indices = [at for each in interface.meanings()["inputs"] for at in each["indices"]]
    assert indices == list(range(interface.observation_space.shape[0]))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnx", None)
    with pytest.raises(InputError, match=r"pip install '\.\[onnx\]'"):
        export_onnx("pretrained", Path("never.onnx"))
