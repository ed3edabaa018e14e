"""A simulation of one search on many ranks, from jobs that were recorded on few cores.

    python bench/simulate_ranks.py build/bin/stackel-record-jobs MODEL [DATA.dat] --ranks 8 64 512

docs/reference/benchmarks.md states its assumptions.
"""

import argparse
import csv
import heapq
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

LATENCY = 5e-6
COST_OF_A_MESSAGE = 5e-6  # to rank 0, for each one sent or received
BYTES_A_SECOND = 1e9  # through rank 0, which does nothing else meanwhile


@dataclass(frozen=True)
class Job:
    """A line of the job log. Lane -1 stands for a rank's way to the search."""

    number: int
    rank: int
    lane: int
    after: int
    began: float
    handing_out: float
    working: float
    taking_in: float
    ended: float
    bytes_out: int
    bytes_back: int


@dataclass
class Times:
    """Simulated seconds."""

    total: float = 0
    alone: float = 0  # rank 0 outside the spells of jobs
    coordinating: float = 0  # rank 0 handing out and taking in
    working: float = 0  # all ranks together


def read_jobs(lines: Iterable[str]) -> list[Job]:
    return [
        Job(
            number,
            int(r["rank"]),
            int(r["lane"]),
            int(r["after"]),
            float(r["began"]),
            float(r["handing_out"]),
            float(r["working"]),
            float(r["taking_in"]),
            float(r["ended"]),
            int(r["bytes_out"]),
            int(r["bytes_back"]),
        )
        for number, r in enumerate(csv.DictReader(lines))
    ]


def spells(jobs: list[Job]) -> Iterator[list[Job]]:
    """A spell ends when no job is out."""
    first = 0
    for k in range(1, len(jobs)):
        if jobs[k].after < 0 and jobs[k].began >= jobs[k - 1].ended:
            yield jobs[first:k]
            first = k
    if jobs:
        yield jobs[first:]


def nap(quiet: float) -> float:
    """The mean delay of a message to a rank that has heard nothing for so long; see src/search/letters.h."""
    return min(max(quiet / 16, 1e-4), 2e-2) / 2


class Spell:
    """Rank 0 serves the reports in the order of their arrival.

    A job goes out once the report that set it off in the recording is in, and the last one of its lane.
    """

    def __init__(self, jobs: list[Job], times: Times) -> None:
        self.times = times
        self.now = 0.0
        self.free_at: dict[int, float] = defaultdict(float)
        self.arrivals: list[tuple[float, int, Job]] = []
        self.waiting: dict[int, list[Job]] = defaultdict(list)
        self.awaited: dict[int, int] = {}
        self.first: list[Job] = []
        last_of_lane: dict[int, int] = {}
        arrival_of_rank: dict[int, int] = {}
        for job in jobs:
            if job.lane < 0:
                arrival_of_rank[job.rank] = job.number
                causes = set()
            else:
                earlier = last_of_lane.get(job.lane, arrival_of_rank.get(job.rank, -1))
                causes = {jobs[0].number + job.after if job.after >= 0 else -1, earlier} - {-1}
                last_of_lane[job.lane] = job.number
            self.awaited[job.number] = len(causes)
            for cause in causes:
                self.waiting[cause].append(job)
            if not causes:
                self.first.append(job)

    def coordinate(self, seconds: float, size: int) -> None:
        seconds += (COST_OF_A_MESSAGE + size / BYTES_A_SECOND) if size else 0
        self.now += seconds
        self.times.coordinating += seconds

    def hand_out(self, job: Job) -> None:
        self.coordinate(job.handing_out, job.bytes_out)
        delay = LATENCY + nap(self.now - self.free_at[job.rank]) if job.rank else 0
        self.free_at[job.rank] = max(self.free_at[job.rank], self.now + delay) + job.working
        self.times.working += job.working
        heapq.heappush(
            self.arrivals, (self.free_at[job.rank] + (LATENCY if job.rank else 0), job.number, job)
        )

    def run(self) -> float:
        for job in self.first:
            self.hand_out(job)
        while self.arrivals:
            arrival, _, job = heapq.heappop(self.arrivals)
            if arrival > self.now:
                self.now = arrival + (nap(arrival - self.now) if job.rank else 0)
            self.coordinate(job.taking_in, job.bytes_back)
            for later in self.waiting.pop(job.number, []):
                self.awaited[later.number] -= 1
                if self.awaited[later.number] == 0:
                    self.hand_out(later)
        return self.now


def simulate(jobs: list[Job], clock_at_the_end: float) -> Times:
    times = Times()
    clock = 0.0
    for spell in spells(jobs):
        times.alone += min(job.began for job in spell) - clock
        times.total += Spell(spell, times).run()
        clock = spell[-1].ended
    times.alone += clock_at_the_end - clock
    times.total += times.alone
    return times


def record(program: str, ranks: int, files: list[str]) -> tuple[int, float, list[Job]]:
    """The nodes, the processor time of rank 0's own thread, and the jobs."""
    done = subprocess.run([program, str(ranks), *files], capture_output=True, text=True, check=True)
    head, *lines = done.stdout.splitlines()
    status, nodes, clock = head.split()
    if status != "optimal":
        raise SystemExit(f"the run on {ranks} ranks ended with the status {status}")
    return int(nodes), float(clock), read_jobs(lines)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program")
    parser.add_argument("files", nargs="+")
    parser.add_argument("--ranks", type=int, nargs="+", default=[8, 64, 512])
    arguments = parser.parse_args()
    nodes_alone, seconds_alone, _ = record(arguments.program, 1, arguments.files)
    print(f"One rank, measured: {seconds_alone:.1f} s, {nodes_alone} nodes\n")
    print(
        "| ranks | simulated time | efficiency | nodes | work | rank 0 alone | rank 0 coordinating | jobs |"
    )
    print("| --- " * 8 + "|")
    for ranks in arguments.ranks:
        nodes, clock, jobs = record(arguments.program, ranks, arguments.files)
        times = simulate(jobs, clock)
        print(
            f"| {ranks} | {times.total:.2f} s | {seconds_alone / ranks / times.total:.0%} "
            f"| {nodes / nodes_alone:.2f} | {(times.working + times.alone) / seconds_alone:.2f} "
            f"| {times.alone / times.total:.0%} | {times.coordinating / times.total:.0%} | {len(jobs)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
