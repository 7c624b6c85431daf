"""The radio between neighbouring trains."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..controllers.tracking import Message
from ..physics import InputError
from ..physics.errors import require_positive

_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class Link:
    """Each message takes `delay` seconds plus up to `jitter_s`, which also reorders them.

    The share `loss` is lost: independently, or in bursts that last `burst_s` on average. Nothing
    gets through that is sent within `blackout_s` after one of `blackout_starts_s`.
    """

    delay: float = 0.0
    jitter_s: float = 0.0
    loss: float = 0.0
    burst_s: float = 0.0
    blackout_starts_s: tuple[float, ...] = ()
    blackout_s: float = 10.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "blackout_starts_s", tuple(self.blackout_starts_s))
        for name in ("delay", "jitter_s", "burst_s", "blackout_s"):
            require_positive(f"link.{name}", getattr(self, name), or_zero=True)
        for start_s in self.blackout_starts_s:
            require_positive("One of link.blackout_starts_s", start_s, or_zero=True)
        if not 0 <= self.loss <= 1:
            raise InputError(
                f"link.loss is {self.loss:g}: give a share from 0 to 1, as 0.1 for 10%."
            )

    def usual_age_s(self, cycle_s: float) -> float:
        """How old the newest message gets, blackouts aside, in all but one cycle in a thousand."""
        again = max(self.loss, 1 - cycle_s / self.burst_s if self.burst_s else 0.0)
        lost = math.log(1e-3 / self.loss, again) + 1 if 1e-3 < self.loss < 1 else 0.0
        return cycle_s * (max(math.ceil((self.delay + self.jitter_s) / cycle_s - 1e-9), 1) + lost)

    def silent(self, time_s: float) -> bool:
        return any(0 <= time_s - start_s < self.blackout_s for start_s in self.blackout_starts_s)


class Channel:
    """One direction between two trains. It starts with the message exchanged before departure."""

    def __init__(
        self, link: Link, cycle_s: float, first: Message, rng: np.random.Generator
    ) -> None:
        self._link, self._random, self._newest = link, rng.random, first
        self._in_flight: list[tuple[float, float, Message]] = []
        # Gilbert's two states. These chances of a loss give the wanted share and length of burst.
        self._after_loss = max(link.loss, 1 - cycle_s / link.burst_s if link.burst_s else 0.0)
        self._after_delivery = 1.0
        if link.loss < 1:
            self._after_delivery = link.loss * (1 - self._after_loss) / (1 - link.loss)
        self._chance = link.loss
        self.lost_s: list[float] = []
        """When each message that never arrives was sent."""

    def send(self, message: Message) -> None:
        link, sent_s = self._link, message.sent_s
        lost = False
        if link.loss:
            lost = self._random() < self._chance
            self._chance = self._after_loss if lost else self._after_delivery
        if lost or (link.blackout_starts_s and link.silent(sent_s)):
            self.lost_s.append(sent_s)
            return
        due_s = sent_s + link.delay + (link.jitter_s and link.jitter_s * self._random())
        heapq.heappush(self._in_flight, (due_s, sent_s, message))

    def receive(self, time_s: float) -> Message:
        """The newest message delivered by now. One that was overtaken on the way is dropped."""
        in_flight = self._in_flight
        while in_flight and in_flight[0][0] <= time_s + _ROUNDING_S:
            message = heapq.heappop(in_flight)[2]
            if message.sent_s >= self._newest.sent_s:
                self._newest = message
        return self._newest


class Radio:
    """All the channels of a set, each of which starts with its sender's `first` message."""

    def __init__(
        self, link: Link, cycle_s: float, first: Sequence[Message], seed: np.random.SeedSequence
    ) -> None:
        rngs = map(np.random.default_rng, seed.spawn(2 * len(first) - 2))
        # For each train, the channels from the one ahead and from the one behind.
        self._inward: list[list[Channel | None]] = [[None, None] for _ in first]
        self._outward: list[list[Channel]] = [[] for _ in first]
        for ahead, behind in pairwise(range(len(first))):
            for side, (sender, receiver) in enumerate([(ahead, behind), (behind, ahead)]):
                channel = Channel(link, cycle_s, first[sender], next(rngs))
                self._inward[receiver][side] = channel
                self._outward[sender].append(channel)

    def send(self, train: int, message: Message) -> None:
        for channel in self._outward[train]:
            channel.send(message)

    def receive(self, train: int, time_s: float) -> tuple[Message | None, Message | None]:
        """The newest message from the train ahead, and from the one behind."""
        ahead, behind = self._inward[train]
        return ahead and ahead.receive(time_s), behind and behind.receive(time_s)

    def lost_s(self, train: int) -> tuple[float, ...]:
        """Of the messages from the train ahead."""
        channel = self._inward[train][0]
        return tuple(channel.lost_s) if channel else ()
