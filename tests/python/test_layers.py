"""Includes go downward only, as docs/maintainers/architecture.md draws it."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)[>"]', re.MULTILINE)
SOLVER_LIBRARY = re.compile(r"coin|Clp|Coin|Ip[A-Z]|nlopt|highs|interfaces/highs")

# From the bottom. A folder sees the rows below its own, and no other folder of its row.
LAYERS = [
    ["stackel"],
    ["model", "text"],
    ["evaluate"],
    ["analyse"],
    ["search"],
    ["subsolvers/lp"],
    ["subsolvers/nlp", "subsolvers/milp"],
    ["single_level/milp", "single_level/spatial"],
    ["single_level/outer_approx"],
    ["single_level"],
    ["lower_level/*"],
    ["methods/*"],
    ["reformulate"],
    ["solve"],
]
# These see less than their height would allow.
SIGHT = {
    "api": {"stackel", "model"},
    "io": {"stackel", "model", "text"},
    "app": {"stackel"},
    "python": {"stackel"},
}
HEIGHT = {name: height for height, row in enumerate(LAYERS) for name in row}


def folder_of(path):
    """The folder that counts for a path as an include writes it, and the name of its layer."""
    parts = Path(path).parts[:-1]
    nested = "/".join(parts[:2])
    if len(parts) > 1 and f"{parts[0]}/*" in HEIGHT:
        return nested, f"{parts[0]}/*"
    return (nested, nested) if nested in HEIGHT else (parts[0], parts[0])


def may_include(source, header):
    if ".." in header:
        return False
    if "/" not in header:
        return source.startswith(("app/", "python/"))
    (own, own_layer), (other, other_layer) = folder_of(source), folder_of(header)
    if own == other:
        return True
    if own in SIGHT:
        return other in SIGHT[own]
    if own == "reformulate" and other_layer == "methods/*":
        return False
    return other_layer in HEIGHT and HEIGHT[other_layer] < HEIGHT[own_layer]


def includes():
    for top, base in (("src", "src"), ("include", "include"), ("app", ""), ("python", "")):
        for path in [*(ROOT / top).rglob("*.h"), *(ROOT / top).rglob("*.cpp")]:
            for bracket, header in INCLUDE.findall(path.read_text()):
                own = bracket == '"' or (ROOT / "src" / header).exists()
                yield str(path.relative_to(ROOT / base)), header, own


def test_no_include_goes_up_or_sideways():
    found = [(source, header) for source, header, own in includes() if own]
    assert len(found) > 500
    assert [pair for pair in found if not may_include(*pair)] == []


def test_the_rule_refuses_each_kind_of_fault():
    assert may_include("methods/kkt/kkt.cpp", "lower_level/linear/reply_cuts.h")
    assert not may_include("methods/kkt/kkt.cpp", "methods/penalty/penalty.h")
    assert not may_include("search/budget.cpp", "subsolvers/lp/lp.h")
    assert not may_include("solve/solve.cpp", "io/text.h")
    assert not may_include("io/read.cpp", "solve/plan.h")
    assert not may_include("reformulate/parts.cpp", "methods/kkt/kkt.h")
    assert not may_include("app/main.cpp", "model/graph.h")
    assert not may_include("stackel/model.h", "model/graph.h")


def test_only_subsolvers_see_solver_libraries():
    users = {source for source, header, own in includes() if not own and SOLVER_LIBRARY.match(header)}
    assert users
    assert [source for source in users if not source.startswith("subsolvers/")] == []


def test_public_headers_need_only_the_standard_library():
    outside = {header for source, header, own in includes() if source.startswith("stackel/") and not own}
    assert outside
    assert [header for header in outside if not re.fullmatch(r"[a-z_]+", header)] == []
