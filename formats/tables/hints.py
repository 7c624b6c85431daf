"""What a user says about tables that do not explain themselves, and how a refusal asks for it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...physics import InputError
from ..command_line import pasteable
from ..messages import listing, nearest, show
from ..units import Units
from ..vocabulary import folded
from .headers import TIMES, Header, Title, parse_header, parse_title

NAMED = 2
"""The rank of a column whose role the user has given."""
SHEET_NAMES = {
    "limit": "limits",
    "gradient": "gradients",
    "radius": "curves",
    "stop": "stations",
    "tunnel": "tunnels",
    "neutral": "neutral_sections",
    "restriction": "restrictions",
    "break": "chainage_breaks",
    "ignore": "ignore",
}
_COLUMN_NAMES = (
    *("position", "start", "end", "centre", "length", "limit", "gradient", "downhill_gradient"),
    *("direction", "altitude", "radius", "stop", "dwell", "tunnel", "area", "neutral", "value"),
    *("arrival", "departure", "ignore"),
)


@dataclass(frozen=True)
class Hints:
    """The arguments of `read_line`. `columns` and `sheets` go from a file's names to ours."""

    units: Units = field(default_factory=Units)
    columns: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    line_speed_kmh: float | None = None
    uphill_flag: str | float | None = None
    as_track: bool = False

    def __post_init__(self) -> None:
        for setting, given, is_known, names in (
            ("columns", self.columns, lambda ours: _column(ours).role, _COLUMN_NAMES),
            ("sheets", self.sheets, _sheet, SHEET_NAMES.values()),
        ):
            for theirs, ours in given.items():
                if not is_known(str(ours)):
                    meant = nearest(str(ours), names, 0.7)
                    remedy = f"Did you mean {meant!r}?" if meant else f"Use {', '.join(names)}."
                    raise InputError(
                        f"env.{setting}: {show(theirs)} cannot hold {show(ours)}. {remedy}"
                    )
        if self.line_speed_kmh is not None and not 0.1 <= self.line_speed_kmh <= 1000:
            raise InputError(
                f"env.line_speed_kmh is {self.line_speed_kmh:g}: give a speed above zero and up "
                "to 1,000 km/h."
            )

    def header(self, label: str, title: str = "") -> Header:
        """What a column holds. The user's word for it keeps the header's unit, or has its own."""
        found = parse_header(label)
        if not self.columns:
            return found
        named = {_key(theirs): str(ours) for theirs, ours in self.columns.items()}
        for key in _column_keys(label, title):
            if key in named:
                ours = _column(named[key])
                return ours._replace(unit=ours.unit or found.unit, name=found.name, rank=NAMED)
        return found

    def title(self, text: str) -> Title:
        """What a sheet's title says that it holds. The user's `sheets` overrule its words."""
        found = parse_title(text)
        for theirs, ours in self.sheets.items():
            if _key(theirs) == _key(text):
                return Title(_sheet(str(ours)), found.unit, sure=True)
        return found

    def names(self, title: str) -> bool:
        """Whether the user's `sheets` has this title."""
        return _key(title) in map(_key, self.sheets)

    def check_used(self, labels: list[tuple[str, str]], titles: list[str], source: str) -> None:
        """Refuse a name that the file lacks. `labels` are its headers, each with its title."""
        # The same setting serves a timetable, whose columns are in another file.
        own = [x for x, ours in self.columns.items() if _column(ours).role not in (*TIMES, "stop")]
        keys = {key for pair in labels for key in _column_keys(*pair)}
        for setting, given, known, names in (
            ("columns", own, keys, [label for label, _ in labels]),
            ("sheets", self.sheets, set(map(_key, titles)), titles),
        ):
            for theirs in given:
                if _key(theirs) not in known:
                    meant = nearest(str(theirs), names, 0.6)
                    found = listing(dict.fromkeys(filter(None, names))) or "none with a name"
                    raise InputError(
                        f"{source}: {show(theirs)} of env.{setting} is not among its {setting}. "
                        + (f"Did you mean {show(meant)}?" if meant else f"It has {found}.")
                    )

    def for_columns(self, more: Mapping[str, str]) -> str:
        """The `columns` setting to paste: what was given, and `more`."""
        return _setting("columns", self.columns, more)

    def for_sheet(self, title: str, kind: str) -> str:
        """The `sheets` setting to paste, so that the sheet `title` is read as `kind`."""
        return _setting("sheets", self.sheets, {title: SHEET_NAMES[kind]})


def _setting(name: str, given: Mapping[str, str], more: Mapping[str, str]) -> str:
    """It repeats what was given, so that it may take that setting's place."""
    entries = {_key(x): (str(x), str(ours)) for x, ours in (*given.items(), *more.items())}
    return pasteable(f"env.{name}", dict(entries.values()))


def _key(text: object) -> str:
    return "".join(re.findall(r"[^\W_]|[%‰]", folded("".join(re.findall(r"[\w%‰]", f"{text}")))))


def _column_keys(label: str, title: str) -> list[str]:
    """A column goes by its sheet and header, by its header, or by that without the unit."""
    return [_key(text) for text in (title + label, label, parse_header(label).name or label)]


def _column(ours: str) -> Header:
    return Header("ignore") if _key(ours) == "ignore" else parse_header(ours)


def _sheet(ours: str) -> str:
    kinds = {_key(name): kind for kind, name in SHEET_NAMES.items()}
    return kinds.get(_key(ours)) or (title.kind if (title := parse_title(ours)).sure else "")
