"""Runs the examples in the manual: Python blocks, model listings, and terminal sessions with their output."""

import re
import shlex

import pytest
from conftest import ROOT

import stackel

PAGES = [page for page in sorted((ROOT / "docs/guide").glob("*.md")) if page.stem != "install"]
PAGES += [
    ROOT / f"docs/reference/{name}.md"
    for name in ("command", "language", "outer-approximation", "reformulations", "semi-infinite")
]
NUMBER = r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def shows(line, expected):
    """Whether a line starts as expected up to any `...`, its numbers to within the solver's gaps."""
    start, dots, _ = expected.partition("...")
    words, wanted = (re.sub(NUMBER, "#", text).split() for text in (line, start))
    if (words[: len(wanted)] if dots else words) != wanted:
        return False
    pairs = zip(re.findall(NUMBER, line), re.findall(NUMBER, start), strict=False)
    return all(float(a) == pytest.approx(float(b), rel=2e-3, abs=2e-3) for a, b in pairs)


def check_session(text, command):
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        typed, *expected = step.splitlines()
        done = command(*shlex.split(typed)[1:])
        assert done.returncode == (2 if expected and expected[0].startswith("error") else 0), done.stderr
        lines = iter((done.stdout + done.stderr).splitlines())
        for wanted in filter(lambda line: line.strip(" ."), expected):
            assert any(shows(line, wanted) for line in lines), (
                f"{wanted!r} is not in\n{done.stdout}{done.stderr}"
            )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```(python|ampl|console)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    namespace = {}
    listings = [path.read_text() for path in (ROOT / "examples").iterdir() if path.is_file()]
    for language, text in blocks:
        if language == "python":
            exec(text, namespace)
        elif language == "console":
            check_session(text, command)
        elif page.stem.startswith("tutorial"):
            assert any(text in listing for listing in listings), f"not part of an example:\n{text}"
        else:
            assert stackel.parse(text).solve().status == "optimal"


def test_option_reference_is_current(command):
    assert (ROOT / "docs/reference/options.md").read_text() == command("help", "--markdown").stdout, (
        "run `make docs`"
    )


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_the_index_lists_every_page():
    index, pages = ROOT / "docs/README.md", set((ROOT / "docs").rglob("*.md"))
    indexed = {index}
    for page in [ROOT / "README.md", *pages]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{page}: {path}"
            assert not anchor or anchor in anchors(target), f"{page}: {path}#{anchor}"
            if page == index:
                indexed.add(target)
    assert indexed == pages
