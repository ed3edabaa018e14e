#!/usr/bin/env python3
"""Prints tables for the benchmarks page: the papers' configurations, and each tuned part turned off.

    bench/sandwich_tables.py build/bin/stackel BASBLIB_FOLDER

BASBLib is at https://github.com/basblsolver/BASBLib. Times are processor seconds of the whole process.
"""

import argparse
import json
import math
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

PROBLEMS = Path(__file__).resolve().parent.parent / "examples" / "problems"
PAPER_TOLERANCES = "--abs-gap 1e-3 --rel-gap 0 --follower-tol 1e-5"

# The 2020 paper's label, BASBLib's name, and the paper's iterations with its revised and original bounds.
TEN = [
    ("mb_1_1_05", "mb_2007_12", 5, 5),
    ("mb_1_1_06", "mb_2007_13", 60, 130),
    ("mb_1_1_06v", "ka_2014_01", 5, 7),
    ("mb_1_1_07", "mb_2007_14", 6, 7),
    ("mb_1_1_08", "mb_2007_15", 4, 4),
    ("mb_1_1_09", "mb_2007_16", 6, 7),
    ("mb_1_1_10", "mb_2007_17", 5, 5),
    ("mb_1_1_11", "mb_2007_18v", 28, 36),
    ("mb_1_1_13", "mb_2007_20", 7, 7),
    ("mb_1_1_14", "mb_2007_21", 3, 3),
]
LOOSE_IN_THE_PAPER = {"mb_1_1_06", "mb_1_1_11"}

REVISED = "--method sandwich-2020"
ORIGINAL = (
    f"{REVISED} --inner-lower relaxed --best-inner-upper list --follower-solve relaxed-per-node"
    " --outer-upper node"
)

# The 2014 paper's first four problems, with its node counts.
FOUR = [("moore_bard_1", 11), ("moore_bard_2", 13), ("edmunds_bard_3", 1), ("sahin_ciric_4", 1)]

PARTS = [
    "",
    "--response-cuts constant",
    "--response-cuts none --inner-upper kkt",
    "--no-stationarity",
    "--no-convex-followers",
    "--no-early-cutoffs",
    "--shrink-boxes",
]


@dataclass
class Run:
    solved: bool
    objective: float | None
    iterations: int
    nodes: int
    subproblems: int
    seconds: float

    def cell(self) -> str:
        return (
            f"{self.iterations} / {self.subproblems} / {1000 * self.seconds:.0f}" if self.solved else "limit"
        )


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Runner:
    binary: Path
    time_limit: float

    def __call__(self, model: Path, flags: str) -> Run:
        command = [str(self.binary), "solve", str(model), "--json", "--quiet", "--threads", "1"]
        command += ["--time-limit", str(self.time_limit), *flags.split()]
        before = child_seconds()
        result = json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
        solved = result["status"] in ("optimal", "infeasible")
        return Run(solved, result["objective"], **result["counts"], seconds=child_seconds() - before)


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"{title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def paper_2020(run: Runner, library: Path) -> None:
    bounds, rules = [], []
    for label, name, revised, original in TEN:
        model = next(library.rglob(f"{name}.mod"))
        gap = PAPER_TOLERANCES.replace("1e-3", "0.1") if label in LOOSE_IN_THE_PAPER else PAPER_TOLERANCES
        default = run(model, f"{gap} {REVISED}").cell()
        tuned = run(model, f"{PAPER_TOLERANCES} --method sandwich").cell()
        bounds.append(
            [label, f"{revised}", default, f"{original}", run(model, f"{gap} {ORIGINAL}").cell(), tuned]
        )
        variants = ("--node-selection inner-upper", "--branching xy", "--list-selection level")
        rules.append([label, *(run(model, f"{gap} {REVISED} {flags}").cell() for flags in variants)])
    print_table("2020, Table 3", ["problem", "paper", "revised", "paper", "original", "tuned"], bounds)
    print_table("2020, Table 4", ["problem", "by inner upper bound", "(XY)", "lists by level"], rules)


def paper_2014(run: Runner) -> None:
    rows = []
    for name, nodes in FOUR:
        done = run(PROBLEMS / "mixed_integer" / f"{name}.mod", f"{PAPER_TOLERANCES} --method sandwich-2014")
        rows.append([name, f"{done.objective:.4g}", f"{nodes}", f"{done.nodes}", done.cell()])
    print_table("2014, Table 4", ["problem", "optimum", "paper's nodes", "nodes", "run"], rows)


def parts(run: Runner, library: Path) -> None:
    models = sorted(library.rglob("*.mod")) + sorted((PROBLEMS / "mixed_integer").glob("*.mod"))
    rows = []
    for flags in PARTS:
        runs = [run(model, f"{PAPER_TOLERANCES} --method sandwich {flags}") for model in models]
        mean = math.exp(sum(math.log(max(done.seconds, 1e-3)) for done in runs) / len(runs))
        total = sum(done.seconds for done in runs)
        solved = sum(done.solved for done in runs)
        rows.append([f"`{flags}`" if flags else "none", f"{solved}", f"{total:.1f}", f"{1000 * mean:.1f}"])
    print_table(
        f"Parts, on {len(models)} problems", ["flags", "solved", "total s", "geometric mean ms"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path)
    parser.add_argument("library", type=Path, help="a folder that holds BASBLib's .mod files")
    parser.add_argument("--time-limit", type=float, default=2)
    options = parser.parse_args()
    run = Runner(options.binary, options.time_limit)
    paper_2020(run, options.library)
    paper_2014(run)
    parts(run, options.library)


if __name__ == "__main__":
    main()
