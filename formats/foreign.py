"""Telling a file in another program's format so, instead of finding fault with its content."""

import re

from ..physics import InputError

FORMATS = {
    "line": "CSV, xlsx, TTOBench JSON and railtoolkit YAML",
    "train": "our short YAML, TTOBench JSON and railtoolkit YAML",
    "timetable": "CSV, xlsx and TTOBench JSON",
    "force curve": "CSV and xlsx",
}
_XML = r"\A\s*(?:<\?xml|<!|<[a-z])"
_TEXTS = {
    "railML": rf"(?s){_XML}.*(?:(?<=<r)ailml|<(?:\w+:)?railml|railml\.org)",
    "SUMO's XML": rf"(?s){_XML}.*(?:sumo|<(?:net|routes|additional|vType)[\s>])",
    "OpenStreetMap's XML": rf"(?s){_XML}.*<osm[\s>]",
    "LandXML": rf"(?s){_XML}.*<landxml",
    "a web page": r"\A\s*<(?:!doctype html|html)",
    "XML": rf"{_XML}[^\n]*>\s*(?:<|$)",
    "OSRD's JSON": r'(?s)\A\s*[{[].*"(?:track_sections|railjson_version|effort_curves|buffer_stops|'
    r'rolling_stock_name|extended_switch_types|speed_sections|loading_gauge)"\s*:',
    "GeoJSON": r'(?s)\A\s*\{.*"type"\s*:\s*"Feature',
}
_BYTES = {
    "PDF": rb"\A%PDF",
    "a MATLAB file": rb"\AMATLAB \d",
    "an OpenDocument spreadsheet": rb"(?s)\APK.{0,80}opendocument\.spreadsheet",
    "a GTFS feed": rb"(?s)\APK.*stop_times\.txt",
}


def refuse_foreign(content: bytes | str, source: str, wanted: str) -> None:
    """`wanted` is a key of `FORMATS`."""
    if isinstance(content, bytes):
        ends = content[:1000] + content[-10_000:]
        found = (name for name, pattern in _BYTES.items() if re.search(pattern, ends))
    else:
        ends = content[:200_000] + content[200_000:][-200_000:]
        found = (name for name, pattern in _TEXTS.items() if re.search(pattern, ends, re.I))
    if name := next(found, None):
        raise InputError(
            f"{source} is {name}, which vcts-gym does not read. For a {wanted} it reads "
            f"{FORMATS[wanted]}: export or convert the file to one of them."
        )
