import csv
from dataclasses import replace
from html.parser import HTMLParser

import pytest

from vcts.physics import CRH3C, Gradient, Leg, Limit, Line, Stop
from vcts.planning.drivers import Drive
from vcts.reports import write_report
from vcts.reports.leader.results import LeaderResult


@pytest.fixture(scope="session")
def leg():
    """A short hill with a slow stretch, for a train that recovers energy."""
    line = Line(
        "hill",
        end_m=4000.0,
        stops=(Stop(0.0, "Low"), Stop(4000.0, "High")),
        limits=(Limit(0.0, 30.0), Limit(2000.0, 15.0), Limit(2300.0, 30.0)),
        gradients=(Gradient(1000.0, 0.01), Gradient(2500.0, -0.005)),
    )
    train = replace(
        CRH3C, traction_efficiency=0.8, regenerative_efficiency=0.5, regenerative_n=100e3
    )
    return Leg(line, train)


@pytest.fixture(scope="session")
def trip(leg):
    """Makes a result that is on time, judged against a gentler run that stands in as optimum."""

    def make(level=0.5, driver="policy", late_s=0.0, leg=leg, **others):
        run = leg.drive(leg.cells(), level)
        optimum = leg.drive(leg.cells(), 0.5)
        others.setdefault("scheduled_s", float(run.time_s[-1]) - late_s)
        return LeaderResult(leg, driver, drive=Drive(run, 0.25), optimum=optimum, **others)

    return make


@pytest.fixture(scope="session")
def read_csv():
    def read(path):
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read


class Page(HTMLParser):
    """A report as a browser reads it: its tags, its attributes and its text."""

    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.attributes, self.texts = source, [], [], []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self.tags[-1], data.strip()))

    def text_in(self, *tags):
        return [text for tag, text in self.texts if tag in tags]


@pytest.fixture
def render(tmp_path):
    def make(*sections, title="A run", facts=None):
        write_report(tmp_path / "report.html", title, sections, facts or {})
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return make
