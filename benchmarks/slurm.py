"""`make test-slurm`: a sweep on a real Slurm of one node, through a pre-emption and a cancellation.

It needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons run
from a scratch folder, in a network namespace that has only loopback, and end with this script.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from .pages import ROOT

_PROGRAMS = ("unshare", "ip", "munged", "slurmctld", "slurmd", "sbatch")
_PATIENCE_S = 900
_TRAINING = ("env=jinan", "steps=150000", "checkpoint_seconds=1", "followers=0")
_CONF = """
ClusterName=vcts
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={0}/munge.socket,cred_expire=10
StateSaveLocation={0}/state
SlurmdSpoolDir={0}/spool
SlurmctldPidFile={0}/slurmctld.pid
SlurmdPidFile={0}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
KillWait=2
MessageTimeout=60
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1 RealMemory=4000
PartitionName=low Nodes=localhost PriorityTier=1 Default=YES
PartitionName=high Nodes=localhost PriorityTier=2
"""


def _output(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True, check=False).stdout.strip()


def _wait(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_S
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"Gave up waiting until {what}.")
        time.sleep(0.3)
    print(f"ok: {what}", flush=True)


def _require(what: str, holds: object) -> None:
    if not holds:
        sys.exit(f"It is not true that {what}.")
    print(f"ok: {what}", flush=True)


@contextmanager
def _process(log: Path, *words: str | Path) -> Iterator[subprocess.Popen]:
    with log.open("w") as file, subprocess.Popen(words, stdout=file, stderr=file) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def _cluster(folder: Path) -> Iterator[None]:
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # Slurm resolves names only on a machine that has an address other than 127.0.0.1.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    subprocess.run(["hostname", "localhost"], check=True)
    (folder / "slurm.conf").write_text(_CONF.format(folder))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    munge = [f"--{flag}={folder}/munge.{ending}" for flag, ending in files.items()]
    with ExitStack() as daemons:
        daemons.enter_context(_process(folder / "munged.log", "munged", "-F", "--force", *munge))
        _wait("munged listens", (folder / "munge.socket").exists)
        for name in ("slurmctld", "slurmd"):
            daemons.enter_context(_process(folder / f"{name}.log", name, "-D"))
        _wait("the node is idle", lambda: _output("sinfo", "-hp", "low", "-o", "%T") == "idle")
        try:
            yield
        finally:
            _output("scancel", "--user=root")
            _wait("no job is left", lambda: not _output("squeue", "-h"))


def _until_it_trains(job: str, restarts: int, run: Path) -> None:
    """Until the job has written a checkpoint in this life."""
    wanted = re.compile(rf"JobState=RUNNING.*Restarts={restarts}\b", re.DOTALL)
    _wait(
        f"job {job} runs after {restarts} restarts",
        lambda: wanted.search(_output("scontrol", "show", "job", job)),
    )
    last, since = run / "checkpoints" / "last.pt", time.time()
    _wait(f"{run.name} saves", lambda: last.exists() and last.stat().st_mtime > since)


def campaign(folder: Path) -> None:
    from vcts.store import load_stored

    out, log, train = folder / "sweep", folder / "sweep.log", (sys.executable, ROOT / "train.py")
    sweep = (*train, "-m", "seed=0,1", *_TRAINING, "hydra/launcher=submitit_slurm", f"out={out}")
    with _process(log, *sweep) as process:
        _wait("the sweep is queued", lambda: _output("squeue", "-h"))
        array = _output("squeue", "-ho", "%F").split()[0]
        _until_it_trains(f"{array}_0", 0, out / "seed-0")
        _output("scontrol", "hold", f"{array}_1")
        _output("sbatch", "--partition=high", "--output=/dev/null", "--wrap=sleep 2")
        _until_it_trains(f"{array}_0", 1, out / "seed-0")
        _require("Slurm has pre-empted it", "preempted" in (folder / "slurmctld.log").read_text())
        _output("scancel", "--signal=USR2", f"{array}_0")  # As near the time limit.
        _until_it_trains(f"{array}_0", 2, out / "seed-0")
        _output("scontrol", "release", f"{array}_1")
        _until_it_trains(f"{array}_1", 0, out / "seed-1")
        _output("scancel", f"{array}_1")
        _wait("the sweep ends", lambda: process.poll() is not None)
    said = log.read_text()
    _require("it names the cancelled job", f"Job {array}_1 was killed or cancelled" in said)
    _require("the other has finished", "1 of 2 jobs finished" in said and process.returncode == 1)
    with _process(folder / "again.log", *sweep) as process:
        _require("the same command completes the sweep", process.wait(_PATIENCE_S) == 0)
    with _process(folder / "alone.log", *train, *_TRAINING, f"out={folder}/alone") as process:
        _require("seed 0 trains without Slurm", process.wait(_PATIENCE_S) == 0)
    resumed, alone = (load_stored(x, "last").network for x in (out / "seed-0", folder / "alone"))
    layers = zip(resumed.layers, alone.layers, strict=True)
    _require("both have the same weights", all(np.array_equal(a[0], b[0]) for a, b in layers))


def main() -> None:
    if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
        sys.exit(f"{', '.join(missing)} not found.\n{__doc__}")
    if os.geteuid():
        sys.exit(f"This is not root.\n{__doc__}")
    if sys.argv[1:] != ["isolated"]:
        again = [sys.executable, "-m", "benchmarks.slurm", "isolated"]
        os.execvp("unshare", ["unshare", "--net", "--uts", *again])
    _require("the namespace has no network", not _output("ip", "link", "show", "up"))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Ended."))  # So that the daemons end too.
    folder = Path(tempfile.mkdtemp(prefix="vcts-slurm-"))
    print(f"{_output('slurmd', '--version')}, with its logs in {folder}", flush=True)
    with _cluster(folder):
        campaign(folder)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
