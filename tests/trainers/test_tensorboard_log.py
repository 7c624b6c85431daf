import errno
import os
import threading

import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from vcts.trainers.tensorboard_log import TensorBoardLog


def test_a_resumed_run_replaces_the_events_past_its_checkpoint(tmp_path):
    for begun, values in [(0, {10: 1.0, 20: 2.0, 30: 3.0}), (10, {20: 5.0})]:
        log = TensorBoardLog(tmp_path, {"seed": 0}, ("score",))
        log.begin(begun)
        for step, value in values.items():
            log.scalars({"score": value}, step)
    events = EventAccumulator(str(tmp_path)).Reload().Scalars("score")
    assert [(each.step, each.value) for each in events] == [(10, 1.0), (20, 5.0)]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's full device")  # noqa: PTH110
def test_a_full_disk_is_the_callers_error_and_no_threads(tmp_path):
    log, threads = TensorBoardLog(tmp_path, {}, ()), threading.active_count()
    log.begin(0)
    (file,) = tmp_path.iterdir()
    file.unlink()
    file.symlink_to("/dev/full")
    with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
        log.scalars({"score": 1.0}, 1)
    assert threading.active_count() == threads
