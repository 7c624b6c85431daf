import csv
import os
import re
import shutil
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """TTOBench and railtoolkit files, which are other people's work and not in the repository."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data is not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def read_rows():
    def read(path):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture(scope="session")
def released():
    """What `released/record.py` found in each release, by its commit."""
    files = (Path(__file__).parent / "released").glob("*/surface.yaml")
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return {file.parent.name: yaml.load(file.read_bytes(), loader) for file in files}


@pytest.fixture(scope="session")
def assert_released_columns(released):
    """A folder has each table that a release wrote for a command, with its columns in order."""

    def check(folder, command, but=(), commit="d43a66e"):
        for name, columns in released[commit]["columns"][command].items():
            if name in but:
                continue
            file = folder / name if "." in name else min((folder / name).glob("*.csv"))
            header = file.read_text(encoding="utf-8").partition("\n")[0].split(",")
            assert [column for column in header if column in columns] == columns, name

    return check


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def visit(browser):
    """Opens a file or a local address. A script's error or any other request fails the test."""
    faults, pages = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def opened(where, **options):
        address = where if isinstance(where, str) else where.as_uri()
        pages.append(page := browser.new_page(**options))
        page.route(re.compile(f"^(?!{re.escape(address)})"), refuse)
        page.on("pageerror", faults.append)
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.goto(address)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []
