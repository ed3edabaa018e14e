"""What users see of HiGHS, and plain MPS files."""

import json
import os

import pytest
from conftest import ROOT

SPLITS = ROOT / "tests/milp/models/two_splits.mod"
MPS = """NAME plain
ROWS
 N cost
 L room
COLUMNS
 m 'MARKER' 'INTORG'
 x cost -5 room 4
 y cost -4 room 3
 m 'MARKER' 'INTEND'
RHS
 r room 11
BOUNDS
 UP b x 3
 UP b y 3
ENDATA
"""


@pytest.mark.parametrize("flags", [[], ["--no-reformulate"]])
@pytest.mark.parametrize("threads", [1, 2])
def test_trust_is_reported_and_rigorous_runs_need_none(command, flags, threads):
    def solve(*more):
        return json.loads(command("solve", SPLITS, "--json", "--threads", threads, *flags, *more).stdout)

    usual, eager, rigorous = solve(), solve("--eager"), solve("--eager", "--rigorous")
    assert [run["proof"] for run in (usual, eager, rigorous)] == ["checked", "trusted", "checked"]
    for run in (eager, rigorous):
        assert run["status"] == "optimal"
        assert run["objective"] == pytest.approx(usual["objective"])
    assert "trusts a bound from HiGHS" in command("solve", SPLITS, "--eager").stdout
    again = solve("--eager")
    assert (again["variables"], again["counts"]) == (eager["variables"], eager["counts"])


def test_the_library_is_loaded_only_when_it_is_used(command):
    def loads(*flags):
        return "highs.so" in command("solve", SPLITS, *flags, env=os.environ | {"LD_DEBUG": "files"}).stderr

    assert loads("--eager")
    assert not loads()


def test_an_mps_file_alone_is_a_single_level_problem(command, tmp_path):
    (tmp_path / "plain.mps").write_text(MPS)
    done = command("solve", "plain.mps", "--json")
    assert json.loads(done.stdout)["objective"] == -14
    assert "read as a single-level problem" in done.stderr
    assert command("solve", "plain.mps", "--aux", "missing.aux").returncode != 0
