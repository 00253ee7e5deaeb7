"""The manual agrees with the product."""

import re
import runpy
import shlex

import pytest

from cellbench.cli import main
from cellbench.pages import reference
from cellbench.sources import ROOT

DOCS = ROOT / "docs"
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *DOCS.glob("*.md"))}


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_pages_that_are_made_from_tables_and_profiles_are_up_to_date(name):
    assert PAGES[DOCS / name] == reference.PAGES[name]()


def test_the_keepers_drawing_is_its_table():
    assert runpy.run_path(str(DOCS / "source" / "keeper.py"))["diagram"]() in PAGES[DOCS / "solar.md"]


def test_every_command_in_the_manual_is_understood():
    lines = [
        line
        for text in PAGES.values()
        for line in re.findall(r"^cellbench .*", "".join(re.findall(r"```sh\n(.*?)```", text, re.S)), re.M)
    ]
    assert len(lines) > 30
    for line in lines:
        _, name, *arguments = shlex.split(line.removesuffix("&"), comments=True)
        main.commands[name].make_context(name, arguments)


def test_every_link_leads_somewhere():
    for path, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / file).resolve() if file else path
            headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.M)
            assert target.exists() and (
                not anchor
                or anchor in (re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings)
            ), (path, file, anchor)


def test_the_safety_page_names_real_tests():
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").glob("test_*.py"))
    assert [
        name for name in re.findall(r"`(test_\w+)`", PAGES[DOCS / "safety.md"]) if "def " + name not in tests
    ] == []
