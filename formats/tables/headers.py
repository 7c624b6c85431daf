"""What the name of a column or a sheet means."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..messages import nearest
from ..units import AREA, DURATION, FORCE, GRADIENT, RADIUS, SPEED, Unit, find_unit
from ..vocabulary import MEANINGS, folded, meanings

PLACES = ("position", "start", "end", "centre")
TIMES = ("arrival", "departure", "dwell", "time")
# What a header or a title is about, such as the curve in "curve start", and that kind of table.
_KINDS = {
    "structure": "other",
    "break": "break",
    "neutral": "neutral",
    "tunnel": "tunnel",
    "station": "stop",
    "curve": "radius",
    "radius": "radius",
    "ramp": "gradient",
    "gradient": "gradient",
    "temporary": "restriction",
    "speed": "limit",
}
# Of the meanings in a header, the first of these is its role.
_ROLES = (
    *("unused", "remark", "track", *TIMES, "traction", "brake", "force", "altitude", "area"),
    *("direction", "radius", "number", "name", "start", "end", "length", "centre", "position"),
    *("distance", "speed", "gradient"),
)
_UNIT_ROLES = {"km": "position", "mi": "position", "km/h": "limit", "mph": "limit"}
_UNIT_ROLES |= dict.fromkeys(("permil", "1in", "m/m"), "gradient")
_UNIT_ROLES |= dict.fromkeys(("kN", "daN", "lbf"), "force")
_SUBDIVISIONS = {"km": ("m", "hm"), "mi": ("ch", "yd", "ft")}
_NARROW = str.maketrans("（）［］", "()[]")
_ALL_UNITS = RADIUS | SPEED | GRADIENT | AREA | FORCE | DURATION | {"ms": SPEED["m/s"]}
_BRACKETS = re.compile(r"[(\[{【〔]([^()\[\]{}【】〔〕]*)[)\]}】〕]")
_OUR_SIGN = re.compile(r"up(hill)?[ =]*(is )?(positive|\+)|\+[ =]*up(hill)?|上坡为正|下坡为负")
OPPOSITE_SIGN = re.compile(
    r"(down(hill)?|falling)[ =:]*(is |as )?(positive|\+)|(\+|positive)[ =:]*(is |for )?(down|fall)"
    r"|up(hill)?[ =:]*(is |as )?negative"
    r"|下坡[为取是]?正|上坡[为取是]?负|正[值数号]?(为|表示|代表)下坡"
)
_TELLING_WORDS = {
    "gradient": "gradient|slope|坡度",
    "limit": "speed|限速",
    "radius": "radius|半径",
    "altitude": "elev|altit|高程|标高|海拔",
    "dwell": "dwell|停站|站停",
}


class Header(NamedTuple):
    """`role` is empty for an unknown name. `note` is whatever else stood in brackets.

    `kind` is the table that the name speaks of. A column with a higher `rank` says its role more
    plainly, and takes it from one with a lower.
    """

    role: str = ""
    unit: Unit | None = None
    note: str = ""
    name: str = ""
    kind: str = ""
    rank: int = 1


class Title(NamedTuple):
    """The kind of table that a title announces. It is not `sure` if it has other words too."""

    kind: str = ""
    unit: Unit | None = None
    sure: bool = False


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    """Understands `speed_limit_kmh`, `Speed limit [km/h]`, `限速/(km/h)`, `坡道起点 Start (m)`."""
    if len(text) > 100:
        return Header()
    text = folded(text)
    unit, notes = None, []
    for part in re.split("[,;]", ",".join(_BRACKETS.findall(text))):
        if found := parse_unit(part):
            unit = found
        elif (
            part.strip() and not meanings(_compact(part)) and not _OUR_SIGN.fullmatch(part.strip())
        ):
            notes.append(part.strip())
    note, name = ", ".join(notes), _compact(_BRACKETS.sub("", text))
    if (header := _named(name, unit, note)).role or not name:
        return header

    # The unit may follow the name without brackets, or come first as in "km from".
    splits = [(name[:cut], name[cut:]) for cut in range(len(name))]
    splits += [(name[cut:], name[:cut]) for cut in (2, 1)]
    for rest, spelt in splits:
        # It may be there twice, as in "position_m (m)".
        if (own := _ALL_UNITS.get(spelt)) and unit in (None, own):
            found = _named(rest, own, note)
            is_letter = len(spelt) == 1 and spelt in "sn"  # Most words that end so have no unit.
            if found.role and (
                not is_letter or found.role in (*TIMES, "force", "traction", "brake")
            ):
                return found
            apart = re.search(rf"(?:^|[^a-z]){re.escape(spelt)}\W*$", text)
            if header.unit is None and name.endswith(spelt) and (apart or len(spelt) > 2):
                header = Header("", own, note, rest)
    return header


def parse_unit(text: str) -> Unit | None:
    """A unit on its own, as in a row of units under the header: `km`, `[km/h]`, `in m`."""
    plain = folded(text).strip(" ()[]")
    return find_unit(re.sub("^(in |en |units?:|单位:?)", "", plain), _ALL_UNITS)


@lru_cache(maxsize=4096)
def parse_title(text: str) -> Title:
    """Understands `Gradients (‰)`, `3. 坡道表`, and less surely `A1-A14线路坡度` and `L4 grad`."""
    plain = re.sub(r"^[\W\d_]+", "", text[:100])
    header = parse_header(plain)
    if len(header.name) > 1 and (kind := _kind(meanings(header.name.replace("/", "")))):
        return Title(kind, header.unit, sure=True)
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", plain.translate(_NARROW)))
    words = re.findall(r"[a-z]+|[^\W\da-z_]+", folded(spaced))
    # The line's name comes before the property, or after it. Chinese has no spaces between them.
    tails = [" ".join(words[cut:]) for cut in range(len(words))]
    if words and not words[-1].isascii():
        tails += [words[-1][cut:] for cut in range(1, len(words[-1]) - 1)]
    heads = [" ".join(words[:cut]) for cut in range(len(words) - 1, 0, -1)]
    for part in (*tails, *heads):
        if len(part) > 1 and (kind := _kind(meanings(_compact(part)))):
            return Title(kind, header.unit)
    for word in words[-1:] + words[:1]:
        whole = {_KINDS.get(means) for known, means in MEANINGS.items() if known.startswith(word)}
        if len(word) > 2 and word not in MEANINGS and len(kinds := whole - {None}) == 1:
            return Title(kinds.pop() or "", header.unit)
    return Title()


def misspelt_role(header: Header) -> str:
    """The role that an unknown column was probably meant to have."""
    if re.search("vertical|竖", header.name):
        return ""
    if (role := _role_of_unit(header.unit)) in ("limit", "gradient"):
        return role
    for role, words in _TELLING_WORDS.items():
        if re.search(words, header.name):
            return role
    usual = ("speedlimit", "curveradius", *(word for word in MEANINGS if len(word) > 4))
    return parse_header(nearest(header.name, usual, 0.84) or "").role


def may_subdivide(whole: Header, part: Header) -> bool:
    """Whether two columns may be one chainage: kilometres then metres, or miles then chains."""
    units = _SUBDIVISIONS.get(whole.unit.name if whole.unit else "km", ())
    is_plus = part.name in ("+", "plus", "加", "加号", "加桩")
    is_its_own = is_plus or not part.name or part.role in (whole.role, "position")
    unit = part.unit.name if part.unit else "m" * is_plus
    return whole.role in PLACES and is_its_own and unit in units


def _compact(text: str) -> str:
    return re.sub(r"[\s_\-–—.,:*#?'’\"·、]", "", text).strip("/")


def _named(name: str, unit: Unit | None, note: str) -> Header:
    words = meanings(name.replace("/", ""))
    if not words or {"start", "end"} <= words:
        return Header("" if name else _role_of_unit(unit), unit, note, name, rank=0)
    kind = next((kind for word, kind in _KINDS.items() if word in words), "")
    role, rank = next((role for role in _ROLES if role in words), ""), 1
    if len(way := words & {"up", "down"}) == 1 and role in ("", "gradient"):
        is_slope = role or unit in GRADIENT.values()
        role = "direction" if not is_slope else "descent" if "down" in way else "gradient"
    elif role in ("radius", "altitude") and "end" in words:
        role = f"end_{role}"
    elif role == "speed":
        role = "limit" if kind in ("limit", "gradient") else f"{kind}_limit"
    elif role == "time" and kind == "stop":
        role = "dwell"
    elif role == "name" and kind:
        role = kind if kind in ("stop", "tunnel", "neutral") else "unused"
    elif role == "direction" and kind not in ("", "gradient"):
        role = "unused"
    elif role == "distance":
        role, rank = "position", 0
    elif not role and kind == "stop" and unit:  # "station_km"
        role, kind = "dwell" if unit in DURATION.values() else "position", ""
    elif not role:
        role = {"": "value", "other": "unused", "restriction": "restriction_limit"}.get(kind, kind)
        rank = 0
    return Header(role, unit, note, name, kind, rank)


def _kind(words: frozenset[str]) -> str:
    if words & {"unused", "traction", "brake", "force", "arrival", "departure"}:
        return "other"
    kinds = {_KINDS[word] for word in words if word in _KINDS}
    if words - _KINDS.keys() - {"name", "value", "position", "centre"}:
        return ""
    if "limit" in kinds and len(kinds) > 1 and "gradient" not in kinds:
        return "restriction"
    return "other" if "other" in kinds else kinds.pop() if len(kinds) == 1 else ""


def _role_of_unit(unit: Unit | None) -> str:
    """A column headed only `km`, `km/h` or `‰`. Metres and per cent could be anything."""
    return _UNIT_ROLES.get(unit.name, "") if unit else ""
