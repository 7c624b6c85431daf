"""Ctrl-C ends the program wherever it arrives, although CasADi and LLVM would swallow it."""

import contextlib
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import casadi
import pytest

from vcts.physics.interrupts import deferred_signals, interruptible
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main

METRO = ["env.track=metro", "env.train=metro", "env.times=[120]"]


@pytest.fixture(autouse=True)
def usual_handler():
    """A process that was started in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def ctrl_c_in_ipopt(monkeypatch):
    """Sends the signal at IPOPT's first iteration, and lists how each solve has ended."""
    nlpsol, solvers = casadi.nlpsol, []

    class Keyboard(casadi.Callback):
        def get_n_in(self):
            return casadi.nlpsol_n_out()

        def get_sparsity_in(self, _):
            return casadi.Sparsity(0, 0)

        def eval(self, _):
            signal.raise_signal(signal.SIGINT)

    def watched(name, kind, problem, options):
        (keyboard := Keyboard()).construct("keyboard")
        solver = nlpsol(name, kind, problem, options | {"iteration_callback": keyboard})
        solvers.append((solver, keyboard))
        return solver

    monkeypatch.setattr(casadi, "nlpsol", watched)
    return solvers


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("evaluate", ["env=line", "drivers=[optimal]"]),
        ("simulate", ["scenario=line", "followers=1", "spacing=elastic", "controller=pid"]),
        (
            "simulate",
            [
                "scenario=speed_change",
                "controller=nmpc",
                "controllers.nmpc.max_iterations=77",
            ],
        ),
    ],
)
def test_ctrl_c_inside_ipopt_exits_130_and_leaves_no_result(
    command, words, ctrl_c_in_ipopt, monkeypatch, tmp_path
):
    monkeypatch.setattr("vcts.planning.drivers.interior_point.solve", lambda _: None)
    where = METRO * ("controller=nmpc" not in words)
    assert main(command, [*words, *where, f"out={tmp_path}"]) == 130
    assert len(ctrl_c_in_ipopt) == 1
    assert not RunFolder(tmp_path).finished
    assert {each.name for each in tmp_path.glob("[!.]*")} <= {"config.yaml", "leg.json", "run.json"}


@pytest.mark.parametrize("disguise", [None, RuntimeError])
def test_a_schedulers_exit_survives_a_block_that_swallows_or_disguises_it(disguise):
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(3))
    try:
        with pytest.raises(SystemExit, match="3"), interruptible():
            with contextlib.suppress(SystemExit):
                signal.raise_signal(signal.SIGTERM)
            if disguise:
                raise disguise
    finally:
        signal.signal(signal.SIGTERM, before)


def test_a_deferred_signal_lets_a_solve_finish():
    reached = []
    with pytest.raises(KeyboardInterrupt), deferred_signals():
        with interruptible():
            signal.raise_signal(signal.SIGINT)
        reached.append("the end")
    assert reached


def test_other_threads_may_solve():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(interruptible()(lambda: 4)).result() == 4
