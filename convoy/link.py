"""One direction of the simulator's radio, on its own."""

import numpy as np

from ..controllers.tracking import Message
from ..simulation.link import Link
from ..simulation.radio import AHEAD, radio_of, transmit


class Channel:
    """It takes a message in every cycle, and starts with the one exchanged before departure."""

    def __init__(
        self, link: Link, cycle_s: float, first: Message, rng: np.random.Generator
    ) -> None:
        self._radio, self._key = radio_of(link, cycle_s, 1, 1, least=0), int(rng.integers(2**63))
        self._cycle_s, self._messages, self._arrivals = cycle_s, [first], [0]
        self.lost_s: list[float] = []
        """When each message that never arrives was sent."""
        self._transmit()

    def send(self, message: Message) -> None:
        """Send this cycle's message."""
        self._messages.append(message)
        if self._radio.receptions["lost"][0, 0, AHEAD]:
            self.lost_s.append(message.sent_s)
        self._transmit()

    def receive(self, time_s: float) -> Message:
        """The newest message delivered by now. One that was overtaken on the way is dropped."""
        cycle = min(round(time_s / self._cycle_s), len(self._messages) - 1)
        before, now = self._arrivals[cycle : cycle + 2]
        return self._messages[now if now < len(self._messages) else before]

    def _transmit(self) -> None:
        sent = transmit(self._radio, 0, 0, AHEAD, self._key, len(self._messages) - 1)
        self._arrivals.append(max(self._arrivals[-1], sent + 1))
