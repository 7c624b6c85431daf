import re

import numpy as np
from matplotlib.image import imread

from vcts.reports import Axis, Column, Fold, Mark, Plot, Section, Series, Table, write_plot

TIME, ERROR = Axis("Time", "s"), Axis("Error", "m")


def test_the_verdict_comes_first(render):
    met = Mark.at_most("Stop", 0.05, "m", [("a", 0.01), ("b", 0.05)])
    missed = Mark.at_least("Gap", 100, "m", [("a", 99.99), ("b", 120.0)])
    assert (missed.measured, missed.where) == ("99.99 m", "1 of 2 missed; worst: a")
    for marks, verdict in [
        ([met, met], "✓ All 2 criteria met"),
        ([met, missed], "✗ 1 of 2 criteria missed"),
        ([], "No criteria apply"),
    ]:
        page = render(Section("Part", [], marks))
        assert verdict in page.source.partition("<main>")[0]


def test_a_near_miss_shows_enough_digits_to_see_it():
    assert Mark.at_most("Overspeed", 0, "m/s", [("a", 2e-5)]).measured == "0.00002 m/s"


def test_a_section_of_ones_own_needs_no_network(render):
    plot = Plot("Errors", TIME, ERROR, [Series("mpc", [0, 1], [0.2, 0.1])])
    table = Table("Paper", [Column("Method"), Column("Error", "m", 2)], [["mpc", 0.108]])
    page = render(Section("Experiment", ["Some words.", table, Fold("More", [plot])]))
    assert {"Time (s)", "Error (m)"} <= set(page.text_in("text"))
    assert page.text_in("td") == ["mpc", "0.11"]
    assert "script" not in page.tags
    targets = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    targets += re.findall(r"url\((.*?)\)", page.source)
    assert targets
    assert all(target.startswith(("#", "data:")) for target in targets)


def test_a_long_series_is_thinned_but_keeps_its_peak(render):
    noise = np.random.default_rng(0).uniform(size=200_000)
    noise[123_457] = 50
    page = render(
        Section("Part", [Plot("Noise", TIME, ERROR, [Series("a", range(200_000), noise)])])
    )
    assert len(page.source) < 50_000
    assert "50" in page.text_in("text")


def test_a_plot_can_be_written_on_its_own(tmp_path):
    write_plot(tmp_path / "a.png", Plot("$x", TIME, ERROR, [Series("_a", [0, 1], [1, 0])]), 500)
    assert imread(tmp_path / "a.png").shape[1] == 1000
