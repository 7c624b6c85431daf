"""One line or track out of several that share a file: by sheet, by row or by column."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from ...physics import InputError
from ..command_line import pasteable
from ..messages import listing, remark, show
from ..vocabulary import folded
from .blocks import Block
from .flags import text_of, word_of
from .headers import parse_header
from .hints import Hints
from .layout import SheetTable, read_table

_OPPOSITES = [
    pair.split("/")
    for pair in (
        *("上行/下行", "左线/右线", "上行线/下行线", "内环/外环", "up/down", "inbound/outbound"),
        *("eastbound/westbound", "northbound/southbound", "eb/wb", "nb/sb", "上り/下り"),
    )
]
_BOTH = re.compile(
    r"both( \w+)?|all|any|bi-?(di)?\w*|[-–—/*]|上下行?|上[/、]下行|上行[/、]?下行|"
    r"双[线向]|全线|共用|up ?(/|&|\+|and) ?down|beide"
)


def on_path(blocks: list[Block], path: str, source: str, hints: Hints) -> list[Block]:
    """The sheets, rows and columns that name the path, and those that name no other."""
    titles = list(dict.fromkeys(block.title for block in blocks))
    kept = _sheets(blocks, path, source, hints) if len(titles) > 1 else None
    chosen = [_columns(_rows(block, path), path) for block in kept or blocks]
    cells = (cell for block in blocks for row in block.body for cell in row.cells)
    headed = any(_columns(block, path) is not block for block in blocks)
    changed = any(new is not old for new, old in zip(chosen, blocks, strict=False))
    if not (kept or headed or (changed and word_of(path) in map(word_of, cells))):
        remedy = f"Choose one of {listing(titles)}, or drop" if titles[1:] else "Drop"
        raise InputError(f"{source} has no path {show(path)}. {remedy} env.path=.")
    return chosen


def require_one_path(table: SheetTable) -> None:
    """Refuse rows for both directions: the lower limits of one would land on the other."""
    for column in table.spare if table.kind != "stop" else ():
        words = set(map(word_of, table.block.cells(column.at)))
        for pair in _OPPOSITES:
            says_slope = pair[0] == "up" and "gradient" in table.columns
            if words >= set(pair) and not says_slope and column.header.role != "remark":
                paths = [x for x in table.block.cells(column.at) if word_of(x) in pair]
                raise InputError(
                    f"{table.place}: the column {show(column.label)} has rows for two tracks. "
                    + choice(dict.fromkeys(map(text_of, paths)))
                )


def choice(paths: Iterable[str]) -> str:
    """The settings among which only the user can choose."""
    return "Choose with " + " or ".join(pasteable("env.path", path) for path in paths)


def own_parts(first: str, second: str) -> tuple[str, str]:
    """`Up` and `Down` of `Up gradients` and `Down gradients`: the words that differ."""
    a, b = (re.findall(r"[A-Za-z]+|\d+|[上下]行|[左右]线|.", text) for text in (first, second))
    start = _alike(a, b)
    end = _alike(a[start:][::-1], b[start:][::-1])
    one, other = ("".join(x[start : len(x) - end]).strip(" _-()（）") for x in (a, b))
    return one, other


def _alike(a: list[str], b: list[str]) -> int:
    differ = (at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differ, min(len(a), len(b)))


def _found(path: str, text: str) -> re.Match[str] | None:
    """`Up` is in `Up limits` and `UpLimits`, but not in `Upper`. Nor is `L1` in `L10`."""
    before = r"(?<![\d上])" if not path[:1].isascii() or path[:1].isdigit() else ""
    before = before or "(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
    after = r"(?!\d)" if path[-1:].isdigit() else "(?![a-z])" if path.isascii() else ""
    return re.search(f"{before}(?i:{re.escape(path)}){after}", text)


def _opposites(path: str) -> list[str]:
    return [
        x
        for pair in _OPPOSITES
        if folded(path) in map(folded, pair)
        for x in pair
        if x != folded(path)
    ]


def _sheets(blocks: list[Block], path: str, source: str, hints: Hints) -> list[Block] | None:
    named = [block for block in blocks if block.title == path]
    named = named or [block for block in blocks if _found(path, block.title)]
    named = named or [block for block in blocks if folded(path) in folded(block.title)]
    rest = [block for block in blocks if not any(block is each for each in named)]
    others = _opposites(path)
    for block in named:
        pairs = (own_parts(block.title, each.title) for each in rest)
        others += [other for own, other in pairs if other and folded(own) == folded(path)]
    shared = [block for block in rest if not any(_found(x, block.title) for x in others)]
    if not named and len(shared) == len(blocks):
        return None
    tables = [read_table(block, hints) for block in named]
    given = {role for table in tables for role in {table.kind} - {""} or table.gives}
    given -= {"restriction"}  # These add to each other.
    is_whole = any(not table.kind for table in tables) and "limit" in given
    kept, left = list(named), []
    for block in shared:
        table = read_table(block, hints)
        is_rival = (table.kind in given if table.kind else table.gives & given) or is_whole
        (left if is_rival else kept).append(block)
    if left:
        remark(f"{source}: ignored {listing(x.title for x in left)} in favour of {show(path)}.")
    return kept


def _rows(block: Block, path: str) -> Block:
    ours, opposites = word_of(path), set(map(folded, _opposites(path)))
    for at, label in enumerate(block.header.cells):
        words = [word_of(row.cell(at)) for row in block.body]
        given, role = [word for word in words if word], parse_header(str(label)).role
        is_plain = role == "track" or 2 * len(given) > len(words) or {*given} <= {ours, *opposites}
        says_slope = role == "direction" and ours in ("up", "down") and _has_gradients(block)
        if says_slope or not (is_plain and {*given} & {ours, *opposites}):
            continue
        if len({*given}) > 4 and role != "track":
            continue
        blank = [row.number for row, word in zip(block.body, words, strict=True) if not word]
        # Merged cells that were saved as CSV: each name heads its group of rows.
        in_groups = words[0] and len(list(groupby(given))) == len({*given}) > 1
        for index in range(1, len(words)) if in_groups else ():
            words[index] = words[index] or words[index - 1]
        if blank and not (in_groups and len(given) == len({*given})):
            remark(
                f"{block.place}: rows {listing(blank)} name no track under {show(label)}. Took "
                f"them for {'the one above' if in_groups else 'every one'}: if not, fill them in."
            )
        pairs = zip(block.body, words, strict=True)
        rows = [row for row, word in pairs if word in (ours, "") or _BOTH.fullmatch(word)]
        return _without(replace(block, body=rows), {at})
    return block


def _has_gradients(block: Block) -> bool:
    return any(parse_header(str(cell)).role == "gradient" for cell in block.header.cells)


def _columns(block: Block, path: str) -> Block:
    """Of `speed_up_kmh` and `speed_down_kmh`, one becomes `speed_kmh` and the other goes."""
    labels = list(map(str, block.header.cells))
    cells, dropped = list(block.header.cells), set()
    for at, label in enumerate(labels):
        if not (found := _found(path, label)):
            continue
        plain = label[: found.start()] + label[found.end() :]
        twins = {
            index
            for index, other in enumerate(labels)
            if folded((parts := own_parts(label, other))[0]) == folded(path)
            and parts[1]
            and (not parse_header(other).role or parse_header(other).note)
        }
        if twins and parse_header(plain).role:
            cells[at] = plain
            dropped |= twins
    if not dropped:
        return block
    return _without(replace(block, header=block.header._replace(cells=cells)), dropped)


def _without(block: Block, columns: set[int]) -> Block:
    header, *body = (
        row._replace(cells=["" if at in columns else cell for at, cell in enumerate(row.cells)])
        for row in (block.header, *block.body)
    )
    return replace(block, header=header, body=body)
