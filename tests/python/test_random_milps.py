"""Random MILPs against HiGHS, which gets them well scaled.

STACKEL_MILP_CASES sets their number, and STACKEL_MILP_SEED the first seed.
"""

import json
import os

import numpy as np
import pytest
from random_milp import INF, random_milp
from scipy.optimize import Bounds, LinearConstraint, milp

FIRST = int(os.environ.get("STACKEL_MILP_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("STACKEL_MILP_CASES", "40")))
NODE_LIMIT = 20000
TOLERANCE = 1e-4


def reference_value(problem):
    """The value of HiGHS's best point, or infinity. The point is checked, so HiGHS need not be trusted."""
    found = milp(
        problem.cost,
        integrality=problem.integer,
        bounds=Bounds(problem.lower, problem.upper),
        constraints=LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper),
        options={"mip_rel_gap": 0, "node_limit": NODE_LIMIT},
    )
    if found.x is None:
        return INF
    point = np.where(problem.integer, np.rint(found.x), found.x)
    return problem.cost @ point if problem.violation(point) < 1e-7 else INF


def row_units(problem, seed):
    """Ones, and factors from 1e-9 to 1e9, of which half are powers of ten."""
    exponents = np.random.default_rng(seed).uniform(-9, 9, len(problem.matrix))
    exponents[::2] = np.rint(exponents[::2])
    return {"plain": np.ones(len(exponents)), "scaled": 10**exponents}


def fault_of(result, problem, reference):
    if result["status"] not in ("optimal", "limit", "infeasible"):
        return f"{result['status']}: {result['message']}"
    bound = INF if result["status"] == "infeasible" else result["bound"]
    if bound is not None and bound > reference + TOLERANCE:
        return f"the bound {bound} excludes a point of value {reference}"
    if result["objective"] is None:
        return None
    point = np.array([result["variables"][f"x{j}"] for j in range(len(problem.cost))])
    if problem.violation(point) > TOLERANCE:
        return f"the point misses a row by {problem.violation(point)}"
    if abs(problem.cost @ point - result["objective"]) > TOLERANCE:
        return "the objective is not the point's"
    if result["status"] == "optimal" and result["objective"] > reference + 10 * TOLERANCE:
        return f"{result['objective']} is called optimal, but {reference} can be had"
    return None


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_contradicts_highs(seed, command, tmp_path, record_property):
    problem = random_milp(seed)
    reference = reference_value(problem)
    faults = {}
    for name, units in row_units(problem, seed).items():
        (tmp_path / f"{name}.mod").write_text(problem.to_mod(units))
        for flags in ([], ["--eager"]):
            limits = ["--rel-gap", 0, "--node-limit", NODE_LIMIT, "--threads", 1 + seed % 2]
            result = json.loads(command("solve", f"{name}.mod", "--json", *limits, *flags).stdout)
            record_property(result["status"], result["counts"]["nodes"])
            if fault := fault_of(result, problem, reference):
                faults[" ".join([str(tmp_path / f"{name}.mod"), *flags])] = fault
    assert faults == {}
