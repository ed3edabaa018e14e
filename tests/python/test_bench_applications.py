"""The models and the report of the applications benchmark. No solver runs, and all times are made up."""

import math
import sys

import pytest
from conftest import ROOT

import stackel

sys.path.append(str(ROOT))

from bench.applications import report  # noqa: E402
from bench.applications.command import Run  # noqa: E402
from bench.applications.families import CASES, FAMILIES, Case  # noqa: E402
from bench.applications.solvers import Outcome  # noqa: E402

STACKEL_CLASS = {"bilevel": "bilevel", "robust": "semi-infinite"}

# A tiny size, and the number of variables in each level at that size.
TINY = {
    "market bidding": ((4, 1), [1, 17]),
    "bidding with ramping": ((4, 2), [2, 34]),
    "tariffs (linear)": ((2, 3), [3, 3, 3]),
    "tariffs (quadratic utility)": ((2, 3), [3, 3, 3]),
    "tolls": ((3, 2), [4, 24, 24]),
    "maximum-flow interdiction": ((3, 1), [18, 24]),
    "shortest-path interdiction": ((3, 1), [18, 24]),
    "knockouts": ((25, 1), [18, 25]),
    "budget-set LP": ((4,), [4, 4]),
    "ellipsoid LP": ((4,), [4, 4]),
    "two-stage location": ((2, 3), [5, 3, 6]),
}


def comparison(ours, theirs, case=CASES[0]):
    return report.Comparison(case, 1200, ours, theirs, time_limit=20)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_model_parses_and_has_its_class(family):
    size, variables = TINY[family.name]
    text = Case(family, size).instance().mod_text()
    description = stackel.parse(text).check(reformulate=False)
    assert description.problem_class == STACKEL_CLASS[family.problem_class]
    assert [level.variables for level in description.levels] == variables


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_the_seed_decides_the_data(family):
    size, _ = TINY[family.name]
    first, again, other = (family.generate(*size, seed=seed).mod_text() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("ours", "theirs", "cells"),
    [
        (Run(0.5, 12, 7), Outcome(2, 7), "0.50 s | 12 MB | SCIP | 2.0 s | 4.0"),
        (Run(20.1, 12), Outcome(2, 7), "> 20 s | 12 MB | SCIP | 2.0 s | < 0.10"),
        (Run(21, 12, 7), Outcome(2, 7), "> 20 s | 12 MB | SCIP | 2.0 s | < 0.10"),
        (Run(0.1, 12, 7), Outcome(20.1), "0.10 s | 12 MB | SCIP | > 20 s | > 200"),
        (Run(30), Outcome(20.1), "> 20 s | - | SCIP | > 20 s | -"),
        (Run(0.1, 12, failure="exit code 3"), Outcome(2, 7), "failed | 12 MB | SCIP | 2.0 s | < 0.10"),
    ],
)
def test_rows(ours, theirs, cells):
    assert comparison(ours, theirs).row().endswith(f"| 1,200 | {cells} |")


def test_each_class_has_a_mean_that_includes_losses():
    win, loss = comparison(Run(1, 9, 7), Outcome(10, 7)), comparison(Run(20.1, 9), Outcome(0.5, 7))
    text = report.markdown([win, loss, comparison(Run(1, 9, 7), Outcome(3, 7), CASES[-1])])
    assert "Bilevel: geometric mean 0.50. Of 2, stackel solves 1 and the peers 2." in text
    assert "Robust: geometric mean 3.0. Of 1, stackel solves 1 and the peers 1." in text


@pytest.mark.parametrize(
    ("optimum", "disputed"), [(1000.1, False), (None, False), (1001, True), (math.nan, True)]
)
def test_only_proofs_can_disagree(optimum, disputed):
    assert comparison(Run(1, 9, optimum), Outcome(1, 1000)).disagrees() == disputed


def test_only_the_marked_part_of_a_page_is_replaced():
    page = f"above\n{report.BEGIN}\nold\n{report.END}\nbelow\n"
    assert report.replace_section(page, "new") == page.replace("old", "\nnew\n")
    for unmarked in ("above\n", f"{report.BEGIN}\n", f"{report.END}\n{report.BEGIN}\n"):
        with pytest.raises(ValueError, match="the page needs"):
            report.replace_section(unmarked, "new")
