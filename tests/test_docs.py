"""The examples in the manual and in docstrings give the output that they show."""

import doctest
import importlib
import pkgutil
import re
import sys
from pathlib import Path

import pytest

import rdflib_granule

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LINK = re.compile(r"\]\((?!https?:)([^) ]+)\)")
PYCON_BLOCK = re.compile(r"^```pycon\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page_examples():
    """One doctest a page: its blocks share their names, as in a reader's session."""
    for page in PAGES:
        # Prose becomes empty lines, so that a failure names its line in the page.
        parts = PYCON_BLOCK.split(page.read_text(encoding="utf-8"))
        parts[::2] = ("\n" * (prose.count("\n") + 1) for prose in parts[::2])
        yield doctest.DocTestParser().get_doctest("".join(parts), {}, page.name, str(page), 0)


def docstring_examples():
    yield from doctest.DocTestFinder().find(rdflib_granule)
    for module in pkgutil.walk_packages(rdflib_granule.__path__, "rdflib_granule."):
        yield from doctest.DocTestFinder().find(importlib.import_module(module.name))


@pytest.mark.parametrize(
    "examples",
    [found for found in (*page_examples(), *docstring_examples()) if found.examples],
    ids=lambda examples: examples.name,
)
def test_examples_give_the_output_shown(examples, monkeypatch):
    monkeypatch.chdir(ROOT)
    report = []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=FLAGS).run(
        examples, out=report.append
    )
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, _, anchor in (link.partition("#") for link in LINK.findall(page.read_text("utf-8"))):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors


if sys.version_info >= (3, 11):  # brickschema supports nothing older, so this is no doctest.

    def test_the_brickschema_example_runs():
        page = (ROOT / "docs/other-tools.md").read_text("utf-8")
        [example] = re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
        exec(example, {})
