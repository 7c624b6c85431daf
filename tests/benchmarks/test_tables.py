import re

from benchmarks import pages, results


def test_every_published_table_is_that_of_the_committed_figures(monkeypatch):
    """`python -m benchmarks.results tables` mends it."""
    names, built, block = [], {}, pages._block
    monkeypatch.setattr(pages, "_block", lambda name: names.append(name) or block(name))
    monkeypatch.setattr(pages, "write_text", lambda x, text: built.update({(x, names[-1]): text}))
    results.tables()
    for page in (pages.ROOT / "README.md", *pages.DOCS.glob("**/*.md")):
        text = page.read_text("utf-8")
        for name in re.findall(r"<!-- /(\S+) -->", text):
            assert built.get((page, name)) == text, f"{name} in {page.name}"
