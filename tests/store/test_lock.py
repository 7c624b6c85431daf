import errno
import os
import socket

import pytest

from vcts.physics import InputError
from vcts.store.lock import exclusive

fcntl = pytest.importorskip("fcntl")
pytestmark = pytest.mark.filterwarnings("ignore:Waiting to see")


@pytest.mark.parametrize("answer", [errno.ENOSYS, errno.ENOLCK])
def test_without_flock_a_lock_lasts_as_long_as_its_holder(answer, monkeypatch, tmp_path):
    def flock(*_):
        raise OSError(answer, os.strerror(answer))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr("vcts.store.lock._LEASE_S", 1.0)
    with exclusive(tmp_path):
        with pytest.raises(InputError, match="Another process"), exclusive(tmp_path):
            pass
        left = (tmp_path / ".lease").read_text()
    assert not (tmp_path / ".lease").exists()

    # A node that is lost leaves its lease behind, and nobody can ask whether its process lives.
    assert socket.gethostname() in left
    (tmp_path / ".lease").write_text(left.replace(socket.gethostname(), "lost-node"))
    with exclusive(tmp_path):
        assert "lost-node" not in (tmp_path / ".lease").read_text()
