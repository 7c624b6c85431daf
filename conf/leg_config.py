"""Which train runs where: by name, from a file or written out in place."""

from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from ..formats import Units, read_line, read_train
from ..formats.documents import Node
from ..formats.messages import remark
from ..formats.plausible import question_crawling
from ..formats.typed import typed
from ..physics import Curve, Gradient, InputError, Leg, Limit, Line, Stop, Train, Tunnel
from ..physics.errors import placed
from ..physics.joining import cut
from ..planning.drivers import Objective

Pairs = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class TemporaryLimit:
    """`speed_kmh` from `start_m` to `end_m` of the line's own coordinates, in either direction."""

    start_m: float
    end_m: float
    speed_kmh: float


@dataclass(frozen=True)
class WrittenLine:
    """A line with a stop at each end. Each [start, value] pair holds until the next one starts.

    A radius of 0 is straight track. Tunnels are [start, end] pairs.
    """

    length_m: float
    limits_m_kmh: Pairs
    gradients_m_permil: Pairs = ()
    radii_m_m: Pairs = ()
    tunnels_m_m: Pairs = ()
    name: str = "line"

    def line(self) -> Line:
        """In SI units."""
        curvatures = [(start, 1 / radius if radius else 0.0) for start, radius in self.radii_m_m]
        return Line(
            self.name,
            self.length_m,
            (Stop(0.0), Stop(self.length_m)),
            tuple(Limit(start, speed / 3.6) for start, speed in self.limits_m_kmh),
            tuple(Gradient(start, slope / 1000) for start, slope in self.gradients_m_permil),
            tuple(Curve(start, each, each) for start, each in curvatures),
            tuple(Tunnel(*each) for each in self.tunnels_m_m),
        )


@dataclass(frozen=True)
class LegConfig:
    """`track` and `train` are files, built-in names, or a `WrittenLine` and a train's keys."""

    track: Any = None
    train: Any = None
    path: str | None = None
    """One of several railtoolkit paths, or of a workbook's lines or tracks."""
    leg: int = 0
    """Leg k runs from stop k to stop k + 1, counted from 0 in the direction of travel."""
    reverse: bool = False
    """Drive the line the other way."""
    times: tuple[float, ...] = ()
    """Running times in seconds, by default the fastest run plus 15%."""
    objective: Objective = "traction"
    """The energy to minimise: work at the wheel, or net electrical energy."""
    temporary_limits: tuple[TemporaryLimit, ...] = ()
    """Speed limits laid over the line."""
    units: Units = field(default_factory=Units)
    train_length_m: float | None = None
    """Replaces the train's length."""
    average_grade: bool = False
    """Average the gradient under the train, instead of taking it at the front."""
    curve_constant_m: float = 600.0
    """A curve of radius R resists with this constant over R, in N/kN."""
    _: KW_ONLY
    columns: dict[str, str] = field(default_factory=dict, hash=False)
    """What a table's columns of unknown names hold, as in `{Beginn:start}`."""
    sheets: dict[str, str] = field(default_factory=dict, hash=False)
    """What a workbook's sheets of unknown names hold, as in `{Rampen:gradients}`."""
    line_speed_kmh: float | None = None
    """The limit wherever the tables give none."""
    uphill_flag: Any = None
    """Which value of an up/down column means uphill, where words do not say it."""

    def read_leg(self) -> Leg:
        """The leg in the direction of travel. One on which the train stalls is refused."""
        line, train = self.read_line(), self.read_train()
        with placed(f"{self._source} (env.leg={self.leg})"):
            line = line.reversed() if self.reverse else line
            leg = Leg(line, train, self.leg, self.curve_constant_m, self.average_grade)
            leg.require_feasible(leg.fastest_s)  # Finds a stall while the file's name is at hand.
        question_crawling(leg)
        return leg

    def read_line(self, as_track: bool = False) -> Line:
        """With its temporary limits, but in the file's own direction.

        `as_track` reads a track of a network, whose ends are no stops.
        """
        line = self._line(as_track)
        with placed(self._source):
            for each in self.temporary_limits:
                line = line.with_limit(each.start_m, each.end_m, each.speed_kmh / 3.6)
        if self.reverse and self._source.lower().endswith((".yaml", ".yml")):
            remark(
                f"{self._source}: a path's resistance changes sign in reverse, as a gradient does. "
                "If it includes curves, give the other direction a path of its own."
            )
        return line

    @property
    def _source(self) -> str:
        return self.track if isinstance(self.track, str) else "env.track"

    def _line(self, as_track: bool) -> Line:
        if self.track is None:
            raise InputError("env.track is missing: give a line's file, or try env.track=hilly.")
        if isinstance(self.track, dict):
            line = typed(WrittenLine, self.track, "env.track").line()
            return cut(line, line.start_m, line.end_m) if as_track else line
        return read_line(
            typed(str, self.track, "env.track"),
            path=self.path,
            units=self.units,
            columns=self.columns,
            sheets=self.sheets,
            line_speed_kmh=self.line_speed_kmh,
            uphill_flag=self.uphill_flag,
            as_track=as_track,
        )

    def read_train(self) -> Train:
        """With `train_length_m` for its length, if that is given."""
        if self.train is None:
            raise InputError("env.train is missing: give a train's file, or try env.train=crh3c.")
        if not isinstance(self.train, dict):
            return read_train(typed(str, self.train, "env.train"), length_m=self.train_length_m)
        from ..formats import short_train  # It loads the readers of tables, which --help need not.

        length = {} if self.train_length_m is None else {"length_m": self.train_length_m}
        return short_train.read_train(Node(_as_text(self.train | length), "env.train"), "train")


def part(schema: Any, whole: Any) -> Any:
    """The dataclass `schema`, from the fields that `whole` has inherited from it."""
    return schema(**{each.name: getattr(whole, each.name) for each in fields(schema)})


def _as_text(value: Any) -> Any:
    """The readers take a document's scalars as they were typed."""
    if isinstance(value, dict):
        return {str(key): _as_text(each) for key, each in value.items() if each is not None}
    return [_as_text(each) for each in value] if isinstance(value, list) else str(value)
