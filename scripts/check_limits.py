"""Measures how well the command keeps --time-limit and --memory-limit, on hard models of every class.

Each model of tests/limits/models is run at several sizes with every method that takes it. Times are those of
the whole process, so run this on an idle machine.
"""

import argparse
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

MODELS = Path(__file__).resolve().parent.parent / "tests" / "limits" / "models"
OUTER = "lp-nlp qp-nlp oa quadratic-oa spatial"
SANDWICH = "sandwich sandwich-2020 sandwich-2014"
CASES = {
    "box_qp": ((40, 250), "spatial"),
    "chain": ((30, 400, 5000), "spatial"),
    "knapsacks": ((90, 450), "spatial lp-nlp"),
    "covering": ((400, 2000, 8000), "spatial"),
    "sparse_qp": ((1200, 4000), "spatial lp-nlp"),
    "least_squares": ((40, 200), OUTER),
    "facilities": ((30, 100), OUTER),
    "smooth_convex": ((150, 600, 3000), OUTER),
    "linear_follower": ((50, 180), "kkt penalty sandwich"),
    "quadratic_follower": ((150, 2500), "kkt penalty sandwich"),
    "interdiction": ((60, 2000), "branch-cut sandwich"),
    "integer_follower": ((40, 100), "branch-cut sandwich"),
    "nonconvex_follower": ((5, 40, 600), SANDWICH),
    "scenarios": ((6, 40, 1000), "hybrid"),
    "recourse": ((3, 20, 300), "hybrid"),
    "conflict": ((3000,), "spatial"),
}
ALLOWED_OVERRUN = 1.1
PATIENCE = 4  # times the limit, after which a run is killed


@dataclass
class Run:
    seconds: float
    processor_seconds: float
    megabytes: float
    ending: str

    def kept(self, seconds: float, megabytes: float) -> bool:
        in_memory = self.megabytes <= ALLOWED_OVERRUN * megabytes or self.ending == "memory_limit"
        return in_memory and self.seconds <= ALLOWED_OVERRUN * seconds and self.ending != "failure"


def measure(command: list[str], patience: float) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        timer = threading.Timer(patience, process.kill)
        timer.start()
        output = process.stdout.read()
        timer.cancel()
        _, _, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    ending = json.loads(output)["stop_reason"] if output else "killed"
    return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, ending)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the stackel executable")
    parser.add_argument("--time-limit", type=float, default=1)
    parser.add_argument(
        "--memory-limit", type=float, help="in megabytes; a run that passes it must stop for it"
    )
    parser.add_argument("--option", action="append", default=[], help="for stackel, such as threads=1")
    parser.add_argument("--match", default="", help="a regular expression for 'model size method'")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    limits = ["--time-limit", str(arguments.time_limit), *(f"--{option}" for option in arguments.option)]
    if arguments.memory_limit:
        limits += ["--memory-limit", str(arguments.memory_limit)]
    cases = [
        (model, size, method)
        for model, (sizes, methods) in CASES.items()
        for size in sizes
        for method in methods.split()
        if re.search(arguments.match, f"{model} {size} {method}")
    ]
    misses = 0
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "size.dat"
        for model, size, method in cases:
            data.write_text(f"param n := {size};\n")
            command = [arguments.command, "solve", str(MODELS / f"{model}.mod"), str(data), "--json"]
            run = measure([*command, "--quiet", "--method", method, *limits], PATIENCE * arguments.time_limit)
            missed = not run.kept(arguments.time_limit, arguments.memory_limit or math.inf)
            misses += missed
            print(
                f"{model + ' ' + str(size):24} {method:14} {run.seconds:6.2f} s"
                f" {run.processor_seconds:6.2f} s CPU {run.megabytes:6.0f} MB"
                f"  {run.ending}{'  MISSED' if missed else ''}",
                flush=True,
            )
    print(f"{len(cases) - misses} of {len(cases)} runs kept their limits")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
