"""Printing that cannot fail, whatever the console's encoding and whoever has closed the pipe."""

import codecs
import contextlib
import os
from typing import Any

# As wide as what they stand for, so that tables stay aligned.
_PLAIN = dict(zip("²³–—−·×µ…‘’“”", "23---*xu.''\"\"", strict=True))


def _plainer(error: Any) -> tuple[str, int]:
    symbol = error.object[error.start]
    return _PLAIN.get(symbol) or ascii(symbol)[1:-1], error.start + 1


codecs.register_error("plainer", _plainer)


class Forgiving:
    """A text stream that spells out what it cannot encode, and drops what it cannot deliver."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream  # None under pythonw.
        self.encoding = getattr(stream, "encoding", None) or "utf-8"

    def write(self, text: str) -> int:
        """Write and flush, in characters that the stream can encode. A closed one takes all."""
        try:
            self._stream.write(text.encode(self.encoding, "plainer").decode(self.encoding))
            self._stream.flush()
        except (OSError, ValueError, AttributeError):
            # Python flushes once more as it exits, and would fail then.
            with contextlib.suppress(Exception), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)

    def flush(self) -> None:
        """Each write has done so."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
