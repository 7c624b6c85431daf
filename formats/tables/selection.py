"""Which tables of a file describe the line. What is left out is named, or refused if it matters."""

from ...physics import InputError
from ..messages import listing, remark, show
from .blocks import figures, filled, find_blocks
from .flags import flag
from .guesses import (
    fits,
    guess_roles,
    looks_like_altitudes,
    looks_like_gradients,
    rough_numbers,
    unknown_columns,
)
from .headers import PLACES, misspelt_role, parse_header
from .hints import SHEET_NAMES, Hints
from .layout import PROPERTIES, SheetColumn, SheetTable, read_table
from .paths import choice, on_path, own_parts, require_one_path
from .rows import Sheet

EXAMPLES = {
    "position": "position_m",
    "end": "end_m",
    "limit": "speed_limit_kmh",
    "gradient": "gradient_permil",
    "radius": "curve_radius_m",
    "stop": "stop",
    "altitude": "altitude_m",
}
_WORDS = {"limit": "speed limit", "radius": "curve radius", "neutral": "neutral section"}


def select_tables(
    sheets: list[Sheet], source: str, path: str | None, hints: Hints
) -> list[SheetTable]:
    """The tables that can be read."""
    blocks = [block for sheet in sheets for block in find_blocks(sheet, hints)]
    if not blocks:
        raise InputError(f"{source} is empty. Save or copy it again.")
    labels = [
        (block.label(at), block.title)
        for block in blocks
        for at in range(max(len(row.cells) for row in (block.header, *block.body[:200])))
    ]
    titles = [*(sheet.title for sheet in sheets), *(t for block in blocks for t in block.titles)]
    hints.check_used(labels, titles, source)
    if path is not None:
        blocks = on_path(blocks, path, source, hints)
    tables = [table for block in blocks if (table := read_table(block, hints)).kind != "ignore"]
    sound = [table for table in tables if table.gives and not _lacks(table)]
    given = {role for table in sound for role in table.gives}
    rest = [table for table in tables if not any(table is each for each in sound)]
    with_figures = [table for table in rest if any(map(figures, table.block.body))]
    for table in with_figures:
        if _matters(table, given):
            raise _unreadable(table)
    if not sound:
        raise _unreadable(max(with_figures or rest, key=lambda table: len(table.block.body)))
    for table in sound:
        require_one_path(table)
        _question_columns(table, given)
    if "limit" not in given and hints.line_speed_kmh is None:
        raise _no_limit(sound, source)
    _name_unknown(rest, sound, source)
    return sound


def owner(tables: list[SheetTable], role: str) -> SheetTable | None:
    """The one table that gives a property. One that is titled for it comes before others."""

    def claim(table: SheetTable) -> int:
        if table.kind == role:
            return 2 + table.certainty
        return 0 if role == "stop" and table.has_ends else 1

    giving = [table for table in tables if role in (*table.columns, table.kind)]
    if not giving:
        return None
    best, *others = sorted(giving, key=claim, reverse=True)
    for table in others:
        # Two titles for one thing are two lines or tracks, unless one of them says more.
        if claim(table) == claim(best) or (role != "stop" and 2 <= claim(table) <= claim(best) < 5):
            raise _twice(best, table, role)
        what = (
            f"the column {show(table.columns[role].label)}" if table.kind != role else "this table"
        )
        remark(f"{table.place}: ignored {what} in favour of {best.place}.")
    return best


def _twice(first: SheetTable, second: SheetTable, role: str) -> InputError:
    titles = list(dict.fromkeys(table.block.title for table in (first, second)))
    remedy = "Keep one table."
    if len(titles) > 1:
        own = own_parts(*titles)
        remedy = (
            f"If {listing(titles)} are two lines or tracks: {choice(own if all(own) else titles)}"
        )
        ours, when = (
            ("restriction", "both hold") if role == "limit" else ("ignore", "the first holds")
        )
        remedy += f" and if {when}, add {second.hints.for_sheet(titles[1], ours)}"
    return InputError(
        f"{second.place}: this gives each {_WORDS.get(role, role)} again, after {first.place}. "
        f"{remedy}"
    )


def _lacks(table: SheetTable) -> list[str]:
    roles, kind = table.columns.keys(), table.kind
    lacking = [] if roles & {"position", "start", "centre"} else ["position"]
    if kind in ("limit", "restriction") and not any(role.endswith("limit") for role in roles):
        lacking.append("limit")
    elif kind in ("gradient", "radius") and not roles & {kind, f"{kind}_limit", "altitude"}:
        lacking.append(kind)
    elif kind in ("tunnel", "neutral", "break") and not (table.has_ends or kind in roles):
        lacking.append("end")
    return lacking + (["end"] if kind == "break" and not lacking and "end" not in roles else [])


def _matters(table: SheetTable, given: set[str]) -> bool:
    """Whether leaving out a table that cannot be read would probably change the line."""
    if table.kind == "other":
        return False
    if table.kind and table.certainty:
        return table.certainty > 1 or table.kind not in given
    if table.gives & {"limit", "gradient", "radius"} - given:
        return True
    guessed = guess_roles(table)
    roles = {*table.columns, *(role for _, role in guessed)}
    if not roles & set(PLACES):
        return False
    if "limit" in roles - given and table.hints.line_speed_kmh is None:
        return True
    if "stop" in roles - given and "position" in roles:
        return True
    slopes = [column for column, role in guessed if role == "gradient" and role not in given]
    return any(
        misspelt_role(column.header) == "gradient" or looks_like_gradients(table, column)
        for column in slopes
    )


def _unreadable(table: SheetTable) -> InputError:
    block, guessed = table.block, guess_roles(table)
    limits = [
        column for column in unknown_columns(table) if misspelt_role(column.header) == "limit"
    ]
    if limits[1:] and table.columns.keys() & PLACES:
        return _unknown_column(table, limits[0], "limit")
    found = listing(filled(block.header if block.header.cells else block.body[0]), 6)
    lacking = _lacks(table)
    if not table.columns or not table.gives:
        problem = f"found {found}, but no header that describes a line"
        example = "position_m,speed_limit_kmh,gradient_permil or start_m,end_m,gradient_permil"
    else:
        problem = f"the {_WORDS.get(lacking[0], lacking[0])} is missing from {found}"
        example = (
            "position_m, or start_m,end_m" if lacking[0] == "position" else EXAMPLES[lacking[0]]
        )
    remedy = f"Name the columns as in {example}."
    if guessed:
        remedy = f"Say what the columns hold, which may be {table.naming(*guessed)}"
    if block.title and (block.sheet.title or table.kind):
        remedy += f" To leave the table out, add {table.hints.for_sheet(block.title, 'ignore')}"
    return InputError(f"{table.place}: {problem}. {remedy}")


def _question_columns(table: SheetTable, given: set[str]) -> None:
    """Refuse an unknown column that seems to hold what the table, or the whole file, lacks."""
    guessed, roles = dict(guess_roles(table)), table.columns
    first = roles.get("position")
    for column in unknown_columns(table):
        numbers = rough_numbers(table, column)
        meant = misspelt_role(column.header) if column.header.name else ""
        is_local_limit = meant == "limit" and bool(numbers) and table.has_ends
        has_profile = bool(given & {"gradient", "altitude"})
        belongs = table.kind in ("", meant) or is_local_limit
        if (
            meant not in EXAMPLES.keys() - roles
            or not belongs
            or (meant == "altitude" and has_profile)
        ):
            meant = ""
        # Without its ends, a table's gaps would be filled.
        if first and first.header.role == "start" and numbers and not meant:
            beside = column.at == first.at + 1 or table.kind == "radius"
            meant = "end" if guessed.get(column) == "end" else "length" if beside else ""
        if not (has_profile or meant) and looks_like_gradients(table, column):
            meant = "gradient"
        if not (has_profile or meant or table.kind) and looks_like_altitudes(table, column, first):
            meant = "altitude"
        if "limit" not in given and table.hints.line_speed_kmh is None and not meant:
            meant = "limit" if guessed.get(column) == "limit" else ""
        if "stop" not in given and not (meant or numbers) and _looks_like_stops(table, column):
            meant = "stop"
        if meant and meant not in roles and not (meant == "limit" and "limit" in table.gives):
            raise _unknown_column(table, column, meant)


def _unknown_column(table: SheetTable, column: SheetColumn, meant: str) -> InputError:
    """Naming one of two columns of limits would leave the other out, so both are asked about."""
    alike = [
        x for x in unknown_columns(table) if misspelt_role(x.header) == meant and fits(x, meant)
    ]
    what = _WORDS.get(meant, meant)
    if column in alike and alike[1:]:
        problem = (
            f"{table.place}: the unknown columns {listing(x.label for x in alike)} look alike."
        )
        remedy = f"Give one the meaning {meant!r} in env.columns, and the others 'ignore'."
        if meant == "limit":
            remedy = f"For the lowest to hold, add {table.naming(*((x, meant) for x in alike))}"
        if all(own := own_parts(alike[0].label, alike[1].label)) and all(
            parse_header(x.label.replace(part, "", 1)).role
            for x, part in zip(alike, own, strict=False)
        ):
            remedy = f"Are they for two tracks or kinds of train? {choice(own)} {remedy}"
        return InputError(f"{problem} {remedy}")
    return InputError(
        f"{table.place}: unknown column {show(column.label)}. If it holds the {what}, add "
        f"{table.naming((column, meant))} and if not, {table.naming((column, 'ignore'))}"
    )


def _looks_like_stops(table: SheetTable, column: SheetColumn) -> bool:
    """Names in the first row and the last, and in only some of those between."""
    named = [
        row.cell(column.at) != "" and flag(row.cell(column.at)) is not False for row in table.rows
    ]
    return not table.has_ends and len(named) > sum(named) > 2 and named[0] and named[-1]


def _no_limit(tables: list[SheetTable], source: str) -> InputError:
    labels = (column.label for table in tables for column in table.columns.values())
    return InputError(
        f"{source}: none of the columns {listing(dict.fromkeys(labels))} is a speed limit. Add one "
        f"named as in {EXAMPLES['limit']!r}, give the folder with all the tables, or give the "
        "line's speed as with env.line_speed_kmh=KMH"
    )


def _name_unknown(rest: list[SheetTable], sound: list[SheetTable], source: str) -> None:
    read = {table.block.sheet.place for table in sound}
    sheets: dict[str, SheetTable] = {}
    for table in rest:
        block = table.block
        if block.sheet.place not in read:
            sheets[block.sheet.title] = table
        elif sum(map(figures, block.body)) > 1:
            found = listing(filled(block.header))
            remark(f"{table.place}: ignored the unknown table of {found}.{_offer(table)}")
    if sheets:
        offer = next(filter(None, map(_offer, sheets.values())), "")
        remark(f"{source}: ignored the unknown sheets {listing(sheets, 100)}.{offer}")


def _offer(table: SheetTable) -> str:
    if table.kind == "other" or not any(map(figures, table.block.body)):
        return ""
    guessed = guess_roles(table)
    roles = {*table.columns, *(role for _, role in guessed)}
    if not table.block.header.cells or not roles & set(PLACES):
        return ""
    if any(role in PROPERTIES for _, role in guessed):
        return f" To read {show(table.block.title or 'it')}, try {table.naming(*guessed)}"
    if not table.block.title:
        return ""
    kind = "neutral" if table.has_ends or len(guessed) > 1 else "stop"
    setting = table.hints.for_sheet(table.block.title, kind)
    listed = SHEET_NAMES[kind].replace("_", " ")
    return f" Only if {show(table.block.title)} lists {listed}, add {setting}"
