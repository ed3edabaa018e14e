"""Runs the stackel command on a model, and measures its whole process."""

import json
import math
import os
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from .solvers import RELATIVE_GAP

# A child of this process would count this process's memory in its own peak. GNU time's child does not.
MEASURE_MEMORY = ("/usr/bin/time", "--quiet", "--format", "%M")
GRACE_SECONDS = 10
ANSWERED = (0, 1)  # the exit codes for "proved" and "stopped early"


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float | None = None
    optimum: float | None = None  # None unless proved; NaN for a proof that there is no optimum
    failure: str = ""  # why there is no answer, if not for lack of time


def execute(words: list[str], timeout: float) -> subprocess.CompletedProcess[str] | None:
    """None if the command overruns. It is killed with its children then, and on an interrupt."""
    pipe = subprocess.PIPE
    with subprocess.Popen(words, stdout=pipe, stderr=pipe, text=True, start_new_session=True) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            return None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return subprocess.CompletedProcess(words, process.returncode, output, errors)


def count_variables(binary: Path, model: Path, time_limit: float) -> int | None:
    """The variables of all levels, or None if stackel does not describe the model."""
    done = execute([str(binary), "check", str(model), "--json"], time_limit + GRACE_SECONDS)
    if done is None or done.returncode != 0:
        return None
    return sum(int(level["variables"]) for level in json.loads(done.stdout)["levels"])


def solve(binary: Path, model: Path, time_limit: float) -> Run:
    words = [*MEASURE_MEMORY, str(binary), "solve", str(model), "--json", "--quiet", "--threads", "1"]
    words += ["--rel-gap", str(RELATIVE_GAP), "--time-limit", str(time_limit)]
    start = time.perf_counter()
    done = execute(words, time_limit + GRACE_SECONDS)
    seconds = time.perf_counter() - start
    if done is None:
        return Run(seconds)
    *messages, kilobytes = done.stderr.splitlines()
    megabytes = int(kilobytes) / 1024
    if done.returncode not in ANSWERED:
        reason = " ".join(messages) or done.stdout.strip()
        return Run(seconds, megabytes, failure=f"exit code {done.returncode}: {reason}")
    result = json.loads(done.stdout)
    if done.returncode == 0:
        return Run(seconds, megabytes, result["objective"] if result["status"] == "optimal" else math.nan)
    if result["stop_reason"] == "time_limit":
        return Run(seconds, megabytes)
    return Run(seconds, megabytes, failure=f"stopped early: {result['stop_reason']}")
