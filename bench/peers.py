#!/usr/bin/env python3
"""Runs stackel beside SCIP and MAiNGO on the .mod and .nl files under some folders, and prints tables.

Times are each solver's own, without start-up and reading. A run past the time limit counts as unsolved.
"""

import argparse
import contextlib
import io
import json
import math
import multiprocessing
import os
import subprocess
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from dumped_model import Model, Unsupported
from peer_solvers import Answer, run_maingo, run_scip

FACTORS = (1, 2, 10, 100)
LEAST_SECONDS = 1e-4

Peer = Callable[[Model, float], Answer]


def run_stackel(binary: Path, path: Path, sign: int, time_limit: float) -> tuple[str, Answer]:
    command = [
        str(binary),
        "solve",
        str(path),
        "--json",
        "--quiet",
        "--threads",
        "1",
        "--time-limit",
        str(time_limit),
    ]
    result = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    value = {"infeasible": math.inf, "unbounded": -math.inf}.get(result["status"])
    return result["problem_class"], (
        sign * result["objective"] if result["status"] == "optimal" else value,
        result["seconds"],
    )


def run_silently(peer: Peer, model: Model, time_limit: float) -> Answer:
    silence = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silence, stream)
    return peer(model, time_limit)


def run_apart(peer: Peer, model: Model, time_limit: float) -> Answer | None:
    """In a process of its own, since a peer may crash or overrun. None if it cannot take the model."""
    with multiprocessing.Pool(1) as pool:
        try:
            value, seconds = pool.apply_async(run_silently, (peer, model, time_limit)).get(
                1.5 * time_limit + 0.5
            )
        except Unsupported:
            return None
        except multiprocessing.TimeoutError:
            return None, time_limit
    return (value, seconds) if seconds <= time_limit else (None, time_limit)


class Contest:
    """stackel against one peer, on the problems of one class that the peer can take."""

    def __init__(self) -> None:
        self.times: list[tuple[float, float]] = []  # infinite where unsolved
        self.losses: list[str] = []
        self.disputes: list[str] = []

    def add(self, name: str, ours: Answer, theirs: Answer) -> None:
        mine, other = (
            math.inf if value is None else max(seconds, LEAST_SECONDS) for value, seconds in (ours, theirs)
        )
        self.times.append((mine, other))
        if other < mine:
            self.losses.append(f"`{name}` ({mine:.2g} s against {other:.2g} s)".replace("inf s", "unsolved"))
        if (
            ours[0] is not None
            and theirs[0] is not None
            and not math.isclose(ours[0], theirs[0], rel_tol=1e-3, abs_tol=1e-3)
        ):
            self.disputes.append(f"`{name}` ({ours[0]:.6g} against {theirs[0]:.6g})")

    def summary(self, time_limit: float) -> list[str]:
        ratios = [min(other, time_limit) / min(mine, time_limit) for mine, other in self.times]
        solved = [sum(math.isfinite(pair[side]) for pair in self.times) for side in (0, 1)]
        mean = math.exp(sum(map(math.log, ratios)) / len(ratios))
        return [str(len(self.times)), *map(str, solved), f"{mean:.1f}"]

    def profile(self) -> list[str]:
        def share(side: int, factor: int) -> str:
            near = sum(math.isfinite(pair[side]) and pair[side] <= factor * min(pair) for pair in self.times)
            return f"{100 * near / len(self.times):.0f}"

        return [f"{share(0, factor)} / {share(1, factor)}" for factor in FACTORS]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(cells) + " |")
    print()


def report(contests: dict[tuple[str, str], Contest], time_limit: float) -> None:
    print(f"Time limit: {time_limit:g} s.\n")
    header = ["class", "peer", "problems", "stackel solves", "peer solves", "stackel's speed"]
    print_table(header, [[*key, *contest.summary(time_limit)] for key, contest in contests.items()])
    print(
        "Performance profile: the percentage solved within a factor of the faster solver, stackel / peer.\n"
    )
    header = ["class", "peer", *(f"{factor}x" for factor in FACTORS)]
    print_table(header, [[*key, *contest.profile()] for key, contest in contests.items()])
    for (problem_class, peer), contest in contests.items():
        print(f"- Slower than {peer} ({problem_class}): {', '.join(contest.losses) or 'none'}.")
        if contest.disputes:
            print(f"- Minimised objectives that differ from those of {peer}: {', '.join(contest.disputes)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder with stackel and stackel_dump")
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--page", type=Path, help="replace what follows the last heading of this page")
    options = parser.parse_args()

    contests: dict[tuple[str, str], Contest] = defaultdict(Contest)
    for path in sorted(
        p for folder in options.folders for p in folder.rglob("*") if p.suffix in (".mod", ".nl")
    ):
        model = Model(options.binaries / "stackel_dump", path)
        problem_class, ours = run_stackel(
            options.binaries / "stackel", path, model.leader.sign, options.time_limit
        )
        peers = (
            {"the loop over SCIP": run_scip}
            if model.lower_levels
            else {"SCIP": run_scip, "MAiNGO": run_maingo}
        )
        for name, peer in peers.items():
            if (theirs := run_apart(peer, model, options.time_limit)) is not None:
                contests[problem_class, name].add(path.stem, ours, theirs)
    with contextlib.redirect_stdout(io.StringIO()) as tables:
        report(dict(sorted(contests.items())), options.time_limit)
    folders = ", ".join(f"`{folder.name}`" for folder in options.folders)
    text = f"Folders: {folders}. {tables.getvalue()}"
    print(text)
    if options.page:
        page = options.page.read_text()
        options.page.write_text(page[: page.index("\n", page.rindex("\n#") + 1)] + "\n\n" + text)


if __name__ == "__main__":
    main()
