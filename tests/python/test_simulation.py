"""The replay of jobs, on logs whose outcome can be worked out by hand."""

import sys

import pytest
from conftest import ROOT

sys.path.append(str(ROOT))

from bench import simulate_ranks as simulation  # noqa: E402


def job(number, rank, after, working, **others):
    fields = dict(lane=rank, began=1.0, handing_out=0, taking_in=0, ended=2.0, bytes_out=0, bytes_back=0)
    return simulation.Job(number=number, rank=rank, after=after, working=working, **(fields | others))


def test_jobs_on_different_ranks_overlap():
    times = simulation.simulate([job(rank, rank, -1, 10.0) for rank in range(4)], 2.5)
    assert (times.alone, times.working) == (1.5, 40)
    assert times.total == pytest.approx(11.5, abs=0.02)


def test_a_job_waits_for_its_cause_and_for_its_rank():
    jobs = [job(0, 1, -1, 3.0, lane=-1), job(1, 0, -1, 1.0), job(2, 1, 1, 5.0), job(3, 0, 2, 2.0)]
    assert simulation.simulate(jobs, 2.0).total == pytest.approx(1 + 3 + 5 + 2, abs=0.05)


def test_rank_0_serves_one_report_at_a_time():
    jobs = [job(rank, rank, -1, 1.0, taking_in=1.0, bytes_back=10**9) for rank in range(4)]
    times = simulation.simulate(jobs, 2.0)
    assert times.coordinating == pytest.approx(8, abs=0.01)
    assert times.total == pytest.approx(10, abs=0.01)


def test_spells_follow_each_other():
    jobs = [job(0, 0, -1, 4.0), job(1, 1, -1, 4.0, began=3.0, ended=3.5)]
    assert simulation.simulate(jobs, 3.5).total == pytest.approx(1 + 4 + 1 + 4, abs=0.02)
