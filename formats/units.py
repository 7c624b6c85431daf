"""The units that files may name, and their conversion to SI."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ..physics import InputError
from .messages import show


class Unit(NamedTuple):
    """A value in this unit, times `times` and divided by `over`, is in SI.

    A unit that is `inverse` gives the reciprocal, as 200 does for a gradient of 1 in 200. One
    that is an `angle` gives the tangent.
    """

    name: str
    times: Decimal
    over: float = 1.0
    inverse: bool = False
    angle: bool = False

    def to_si(self, value: float) -> float:
        """The value in SI units."""
        if self.angle:
            return math.tan(math.radians(value)) + 0.0 if abs(value) < 90 else math.nan
        if self.inverse:
            return float(self.times) / value if value else 0.0
        # Scaling in decimal makes 1.005 km and 1005 m the very same float. Adding 0 clears -0.
        scaled = value if self.times == 1 else float(Decimal(repr(value)) * self.times)
        return scaled / self.over + 0.0


def _spelt(
    spellings: str, times: str = "1", over: float = 1.0, inverse: bool = False
) -> dict[str, Unit]:
    names = spellings.split()
    return {name.lower(): Unit(names[0], Decimal(times), over, inverse) for name in names}


LENGTH = (
    _spelt("m metre metres meter meters metros metri м 米")
    | _spelt("km kilometre kilometres kilometer kilometers км 公里 千米", "1000")
    | _spelt("hm", "100")
    | _spelt("mi mile miles 英里", "1609.344")
    | _spelt("ft foot feet 英尺", "0.3048")
    | _spelt("yd yard yards", "0.9144")
    | _spelt("ch chain chains", "20.1168")
)
RADIUS = LENGTH | _spelt("1/m m-1", inverse=True) | _spelt("1/km km-1", "1000", inverse=True)
SPEED = (
    _spelt(
        "km/h kmh kph kmph km/hr kmperh kmh-1 km/u км/ч 公里/小时 千米/小时 公里/时 千米/时",
        over=3.6,
    )
    | _spelt("m/s mps ms-1 m/sec 米/秒")
    | _spelt("mph mi/h 英里/小时", "0.44704")
)
GRADIENT = _spelt(
    "permil ‰ permille promille promil perthousand mm/m mmperm m/km mperkm o/oo 0/00 %o "
    "千分之 千分之一 千分度 千分比 千分率",
    "0.001",
) | _spelt("% percent pct cm/m 百分之 百分比", "0.01")
GRADIENT |= _spelt("1in 1inn 1inx onein 1:n 1:x 1: 1/n 1/x 1n 1x", inverse=True)
GRADIENT |= _spelt("m/m mperm ft/ft rise/run fraction decimal 小数")
GRADIENT |= _spelt("ft/mi ft/mile", over=5280)
GRADIENT |= dict.fromkeys(("deg", "degree", "degrees", "°"), Unit("deg", Decimal(1), angle=True))
MASS = _spelt("kg") | _spelt("t tonne tonnes", "1000") | _spelt("lb lbs", "0.45359237")
FORCE = (
    _spelt("N newton newtons 牛")
    | _spelt("daN", "10")
    | _spelt("kN кн 千牛", "1e3")
    | _spelt("MN", "1e6")
    | _spelt("kgf кгс", "9.80665")
    | _spelt("tf тс", "9806.65")
    | _spelt("lbf", "4.4482216152605")
)
POWER = _spelt("W") | _spelt("kW", "1e3") | _spelt("MW", "1e6") | _spelt("hp", "745.69987")
SHARE = _spelt("% percent", "0.01") | _spelt("- 1")
ACCELERATION = _spelt("m/s^2 m/s2")
AREA = _spelt("m^2 m2 sqm 平方米")
TIME = _spelt("s sec secs second seconds sek 秒 秒钟") | _spelt(
    "min mins minute minutes minuten 分 分钟", "60"
)
CLOCK = (
    _spelt("mm:ss m:ss m:s min:s min:sec min:sek mmss mss minsec 分:秒 分秒")
    | _spelt("hh:mm h:mm h:m h:min hhmm hmm 时:分")
    | _spelt("hh:mm:ss h:mm:ss h:m:s hhmmss hmmss 时:分:秒")
)
"""What a header may say of times such as 2:30."""
DURATION = TIME | CLOCK
MM_SS, HH_MM = CLOCK["mm:ss"], CLOCK["hh:mm"]


def _force_per_speed(exponent: int) -> dict[str, Unit]:
    suffixes = ("",) if exponent == 1 else ("^2", "2")
    units: dict[str, Unit] = {}
    for force in FORCE.values():
        for speed, factor in (("m/s", Decimal(1)), ("km/h", Decimal("3.6"))):
            spellings = " ".join(f"{force.name}/({speed}){suffix}" for suffix in suffixes)
            units |= _spelt(spellings, str(force.times * factor**exponent))
    return units


DAVIS_B = _force_per_speed(1) | _spelt("kg/s")
DAVIS_C = _force_per_speed(2) | _spelt("kg/m") | _spelt("t/m", "1000")
KMH, PERMIL = SPEED["km/h"], GRADIENT["permil"]


def find_unit(text: str, units: dict[str, Unit]) -> Unit | None:
    """The unit that `text` spells, whatever its case, spaces and dots, or None."""
    plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    return units.get(re.sub(r"[\s_·.]", "", plain))


def require_unit(text: str, units: dict[str, Unit], place: object) -> Unit:
    """As `find_unit`, but an unknown unit is refused with a list of the known."""
    if (unit := find_unit(text, units)) is None:
        raise InputError(
            f"{place}: unknown unit {show(text)}. Choose from {choices(units)}, and convert "
            "the figures to it."
        )
    return unit


def choices(units: dict[str, Unit]) -> str:
    """The units' names, each once, for a message."""
    return ", ".join(dict.fromkeys(unit.name for unit in units.values()))


SETTINGS = {
    "position": LENGTH,
    "speed": SPEED,
    "gradient": GRADIENT,
    "radius": RADIUS,
    "length": LENGTH,
    "altitude": LENGTH,
    "dwell": DURATION,
}


@dataclass(frozen=True)
class Units:
    """Units for columns that name none.

    `position`, `length`, `radius` and `altitude` take such as "km", `speed` "km/h", `gradient`
    "permil" and `dwell` "s".
    """

    position: str | None = None
    speed: str | None = None
    gradient: str | None = None
    radius: str | None = None
    length: str | None = None
    """For the lengths of sections, where it is not that of the positions."""
    altitude: str | None = None
    dwell: str | None = None

    def __post_init__(self) -> None:
        for setting in SETTINGS:
            self.get(setting)

    def get(self, setting: str) -> Unit | None:
        """The unit that the user gave for a quantity, or None. An unknown one is refused."""
        text = getattr(self, setting)
        if text is None:
            return None
        return require_unit(str(text), SETTINGS[setting], f"env.units.{setting}")

    def require(self, setting: str, place: object, likely: str | None = None) -> Unit:
        """The unit for a place in a file that names none. A refusal offers the `likely` one."""
        if unit := self.get(setting):
            return unit
        if setting == "length" and (unit := self.get("position")):
            return unit
        # Chainage in km says nothing of radii, which are still in metres.
        if setting in ("radius", "altitude") and LENGTH["m"] in map(
            self.get, ("position", "length")
        ):
            return LENGTH["m"]
        raise InputError(
            f"{place}: the unit is missing. Name it in the file, or with a setting such as "
            f"env.units.{setting}={likely or 'UNIT'} (one of {choices(SETTINGS[setting])})."
        )
