"""Runs stackel on bilevel and robust applications, beside their hand reformulations in SCIP or HiGHS.

Both sides run on one thread, to a relative gap of 1e-4, one after the other. stackel's time is that of its
whole process, with reading and verification. The peer's is that of its solve alone.
"""

import argparse
import math
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from . import command, report
from .families import CASES, Case


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.applications", description=__doc__)
    parser.add_argument("binary", type=Path, help="the stackel command")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each run (default: 20)")
    parser.add_argument("--match", default="", metavar="REGEX", help='run where "class family size" matches')
    parser.add_argument("--page", type=Path, metavar="FILE", help=f"replace this page's {report.BEGIN} part")
    options = parser.parse_args()
    options.binary = options.binary.absolute()
    for program in (options.binary, command.MEASURE_MEMORY[0]):
        if not shutil.which(program):
            parser.error(f"cannot run {program}")
    if not 0 < options.time_limit < math.inf:
        parser.error("the time limit must be positive and finite")
    try:
        options.cases = [case for case in CASES if re.search(options.match, case.title)]
        if options.page:
            report.replace_section(options.page.read_text(), "")  # a bad page should not cost a whole run
    except (re.error, OSError, ValueError) as error:
        parser.error(str(error))
    if not options.cases:
        parser.error(f"nothing matches '{options.match}'; a title looks like '{CASES[0].title}'")
    return options


def compare(case: Case, binary: Path, time_limit: float) -> report.Comparison:
    instance = case.instance()
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.mod"
        model.write_text(instance.mod_text())
        variables = command.count_variables(binary, model, time_limit)
        ours = command.solve(binary, model, time_limit)
    comparison = report.Comparison(case, variables, ours, instance.solve_by_hand(time_limit), time_limit)
    print(comparison.row(), ours.failure, file=sys.stderr)
    return comparison


def main() -> None:
    options = parse_options()
    # The peers' linear algebra reads these when it is loaded.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    comparisons = [compare(case, options.binary, options.time_limit) for case in options.cases]
    text = report.markdown(comparisons)
    print(text)
    disputes = [
        f"  {each.case.title}: stackel {each.ours.optimum}, {each.case.family.peer} {each.theirs.optimum}"
        for each in comparisons
        if each.disagrees()
    ]
    if disputes:
        sys.exit("\n".join(["Proved optima disagree, so no page is written:", *disputes]))
    if options.page:
        options.page.write_text(report.replace_section(options.page.read_text(), text))


if __name__ == "__main__":
    main()
