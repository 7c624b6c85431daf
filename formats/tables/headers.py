"""What the name of a column or a sheet means, in English, Chinese and German."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..messages import nearest
from ..units import GRADIENT, LENGTH, SPEED, TIME, Unit, find_unit

# Written without spaces, underscores or capitals, as `_compact` leaves them.
_COLUMNS = {
    "position": "position pos chainage distance mileage location kilometrage kilometerpost "
    "kilometrepost kmpost kp milepost stationing s x trackposition kilometrierung "
    "里程 位置 公里标 里程标 距离 桩号 线路里程 变坡点里程",
    "start": "start from begin startposition positionstart fromposition startchainage "
    "chainagestart chainagefrom fromchainage startpos startpoint startdistance startmileage von "
    "起点里程 起点 起始里程 开始里程 起始位置 起点位置 起点公里标 起始公里标 里程起点 始点里程 "
    "起点桩号 起始点 起 进口里程 入口里程",
    "end": "end to until finish endposition positionend toposition endchainage chainageend "
    "chainageto tochainage endpos endpoint enddistance endmileage bis 终点里程 终点 终止里程 "
    "结束里程 终止位置 结束位置 终点位置 终点公里标 终止公里标 里程终点 终点桩号 终止点 止 "
    "出口里程",
    "length": "length sectionlength curvelength tunnellength länge "
    "长度 坡长 坡段长度 坡道长度 曲线长 曲线长度 曲线全长 隧道长度 分相长度",
    "limit": "speedlimit speedlimits limit speed maxspeed maximumspeed linespeed vmax vlimit v "
    "velocity permittedspeed permissiblespeed speedrestriction geschwindigkeit "
    "限速 限速值 速度 限制速度 速度限制 允许速度 线路限速 最高速度 线路允许速度",
    "gradient": "gradient gradients grade slope incline resistance steigung neigung "
    "坡度 坡度值 坡道 坡率 纵坡 线路坡度 坡道坡度",
    "radius": "curveradius radius curve curves r radiusofcurve radiusofcurvature radiusatstart "
    "startradius bogenradius kurvenradius 曲线半径 半径 曲线 曲率半径",
    "end_radius": "endradius radiusatend curveendradius 终点半径",
    "stop": "stop stops station stations stopname stationname bahnhof halt haltestelle "
    "车站名 车站 站名 车站名称 站点 站点名称 停车站",
    "stop_position": "stopposition stationposition stationchainage stopchainage stationmileage "
    "stationlocation centre center 车站里程 中心里程 车站中心里程 站中心里程 车站位置 "
    "站台中心里程 分相中心 停车点里程 车站公里标",
    "tunnel": "tunnel tunnels intunnel tunnelname 隧道 隧道名 隧道名称 是否隧道",
    "neutral": "neutralsection neutralsections 电分相 分相 分相区",
    "dwell": "dwell dwelltime 停站时间",
    "value": "value wert 值 数值",
    "name": "name 名称",
}
ROLES = {name: role for role, names in _COLUMNS.items() for name in names.split()}
_TITLES = {
    name: role
    for name, role in ROLES.items()
    if role in ("limit", "gradient", "radius", "stop", "tunnel", "neutral") and len(name) > 1
} | {"limits": "limit", "speeds": "limit", "grades": "gradient", "slopes": "gradient"}
_TITLES |= {"curvature": "radius", "curvatures": "radius", "radii": "radius", "弯道": "radius"}
_ALL_UNITS = LENGTH | SPEED | GRADIENT | TIME | {"ms": SPEED["m/s"]}
_BRACKETS = re.compile(r"[(\[{【〔]([^()\[\]{}【】〔〕]*)[)\]}】〕]")
_FILLERS = re.compile("^(track|line|section|线路|区段|区间|坡段)|(ofsection|value)$")
_OUR_SIGN = re.compile(r"up(hill)?[ =]*(is )?(positive|\+)|\+[ =]*up(hill)?|上坡为正|下坡为负")
OPPOSITE_SIGN = re.compile(r"down(hill)?[ =]*(is )?(positive|\+)|\+[ =]*down|下坡为正|上坡为负")
_TELLING_WORDS = {
    "gradient": "gradient|slope|坡度",
    "limit": "speed|限速",
    "radius": "radius|半径",
}


class Header(NamedTuple):
    """`role` is empty for an unknown name. `note` is whatever else stood in brackets."""

    role: str = ""
    unit: Unit | None = None
    note: str = ""
    name: str = ""


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    """Understands `speed_limit_kmh`, `Speed limit [km/h]`, `限速/(km/h)`, `里程 Chainage (m)`."""
    if len(text) > 100:
        return Header()
    text = unicodedata.normalize("NFKC", text).lower()
    unit, notes = None, []
    for part in re.split("[,;]", ",".join(_BRACKETS.findall(text))):
        if found := parse_unit(part):
            unit = found
        elif part.strip() and _compact(part) not in ROLES and not _OUR_SIGN.fullmatch(part.strip()):
            notes.append(part.strip())
    note, name = ", ".join(notes), _compact(_BRACKETS.sub("", text))
    if _role(name) or not name:
        return Header(_role(name) or _role_of_unit(unit), unit, note, name)
    if unit:  # It may be there twice, as in "position_m (m)".
        inner = parse_header(name)
        return Header(inner.role if inner.unit == unit else "", unit, note, inner.name)

    # The unit may follow the name without brackets, or come first as in "km from".
    splits = [(name[:cut], name[cut:]) for cut in range(len(name))]
    splits += [(name[cut:], name[:cut]) for cut in (2, 1)]
    unknown = Header(name=name)
    for rest, spelt in splits:
        if unit := _ALL_UNITS.get(spelt):
            role = _role(rest) or _role(re.sub("(in|单位)$", "", rest))
            if role or not rest:
                return Header(role or _role_of_unit(unit), unit, note, rest)
            if unknown.unit is None and name.endswith(spelt):
                unknown = Header("", unit, note, rest)
    return unknown


def parse_unit(text: str) -> Unit | None:
    """A unit on its own, as in a row of units under the header: `km`, `[km/h]`, `in m`."""
    plain = unicodedata.normalize("NFKC", text).lower().strip(" ()[]")
    return find_unit(re.sub("^(in |units?:|单位:?)", "", plain), _ALL_UNITS)


def parse_title(text: str) -> tuple[str, Unit | None]:
    """The property that a sheet or a block is named for, if any, and the unit in that name."""
    plain = re.sub(r"(?i)^[\W\d_]+|table|data|list|数据|信息|参数|表", "", text[:100])
    header = parse_header(plain)
    return _TITLES.get(header.name, ""), header.unit


def misspelt_role(header: Header) -> str:
    """The role that an unknown column was probably meant to have."""
    if re.search("vertical|竖", header.name):
        return ""
    if header.unit == GRADIENT["permil"]:
        return "gradient"
    for role, words in _TELLING_WORDS.items():
        if re.search(words, header.name):
            return role
    meant = nearest(header.name, (name for name in ROLES if len(name) > 4), 0.84)
    return ROLES[meant] if meant else ""


def _compact(text: str) -> str:
    return re.sub(r"[\s_\-.,:*#'\"·]", "", text).strip("/")


def _role(name: str) -> str:
    name = name.strip("/")
    if role := ROLES.get(name) or ROLES.get(_FILLERS.sub("", name)):
        return role
    # A header in two languages says the same thing twice.
    chinese, latin = re.sub("[ -~]", "", name), re.sub("[^a-z]", "", name)
    return ROLES.get(chinese, "") if latin and ROLES.get(chinese) == ROLES.get(latin) else ""


def _role_of_unit(unit: Unit | None) -> str:
    """A column headed only `km`, `km/h` or `‰`. Metres and per cent could be anything."""
    roles = {"km": "position", "km/h": "limit", "mph": "limit", "permil": "gradient"}
    return roles.get(unit.name, "") if unit else ""
