"""A file as a document or as tables. Its content decides where its name's ending does not."""

import re
from collections.abc import Callable
from pathlib import Path

from .documents import Node, parse_json
from .files import decode, read_bytes
from .foreign import refuse_foreign
from .tables.rows import Sheet
from .tables.sheets import is_workbook, read_csv, read_folder, read_workbook
from .yaml_tree import parse_yaml

_YAML_START = re.compile(r"%YAML|---\s|(?:schema|schema_version|paths|trains|metadata):\s")


def load(
    file: Path, wanted: str, is_named: Callable[[str], bool] = lambda title: False
) -> Node | list[Sheet]:
    """`wanted` is what the file should hold. No table holds a train, so none is read for one.

    A hidden sheet is read only if its title `is_named` by the user.
    """
    for_train = wanted == "train"
    if file.is_dir():
        return [] if for_train else read_folder(file)
    data, source, suffix = read_bytes(file), str(file), file.suffix.lower()
    refuse_foreign(data, source, wanted)
    if is_workbook(data):
        return [] if for_train else read_workbook(data, source, is_named)
    text = decode(data, source)
    refuse_foreign(text, source, wanted)
    start = re.sub(r"(?m)^#.*", "", text[:10_000]).lstrip()
    if suffix in (".yaml", ".yml") or _YAML_START.match(start):
        return parse_yaml(text, source)
    if suffix == ".json" or start.startswith("{"):
        return parse_json(text, source)
    if for_train:
        return [] if suffix in (".csv", ".tsv") else parse_yaml(text, source)
    return [read_csv(text, source)]
