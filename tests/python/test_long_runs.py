"""Checkpoints and MPI, with real processes and signals. MPI keeps to shared memory and loopback."""

import csv
import json
import os
import random
import signal
import struct
import subprocess
import time
from pathlib import Path

import pytest
from conftest import COMMAND, ROOT, endless_model

import stackel

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet"]
for setting in ("pml ob1", "btl self,vader", "oob_tcp_if_include lo", "plm isolated"):
    MPIRUN += ["--mca", *setting.split()]
PATIENCE = 120


def words_for(ranks, *words):
    launcher = [*MPIRUN, "-n", ranks] if ranks > 1 else []
    return list(map(str, [*launcher, COMMAND, "solve", "--json", "--quiet", "--threads", 1, *words]))


def solve(*words, ranks=1):
    done = subprocess.run(words_for(ranks, *words), capture_output=True, text=True, timeout=PATIENCE)
    return json.loads(done.stdout)


def start(*words, ranks=1):
    return subprocess.Popen(
        words_for(ranks, *words), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def sized(tmp_path, model, size, method):
    (tmp_path / "size.dat").write_text(f"param n := {size};")
    return [ROOT / f"tests/limits/models/{model}.mod", tmp_path / "size.dat", "--method", method]


def saved_bound(path):
    """Minimised, as docs/maintainers/long-runs.md lays the file out."""
    content = path.read_bytes().split(b"\n", 1)[1]
    at = 32
    for _ in range(2 * struct.unpack_from("<Q", content, 24)[0]):
        at += 8 + struct.unpack_from("<Q", content, at)[0]
    return struct.unpack_from("<d", content, at)[0]


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def children_by_rank(process):
    found = {}
    for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
        settings = Path(f"/proc/{child}/environ").read_bytes().split(b"\0")
        found[int(dict(s.split(b"=", 1) for s in settings if b"=" in s)[b"OMPI_COMM_WORLD_RANK"])] = int(
            child
        )
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.fixture
def endless(tmp_path):
    """The words for a run that would take hours, and its checkpoint."""
    (tmp_path / "endless.mod").write_text(endless_model())
    path = tmp_path / "endless.ck"
    return [tmp_path / "endless.mod", "--checkpoint", path, "--checkpoint-every", 0.2], path


@pytest.mark.parametrize(
    "model, size, method, sign",
    [
        ("box_qp", 18, "spatial", 1),
        ("knapsacks", 35, "spatial", -1),
        ("regions", 300, "auto", -1),
        ("facilities", 9, "oa", 1),
        ("facilities", 10, "lp-nlp", 1),
        ("linear_follower", 16, "kkt", 1),
        ("linear_follower", 14, "penalty", 1),
        ("interdiction", 18, "branch-cut", 1),
        ("knapsack_game", 28, "branch-cut", 1),
        ("nonconvex_follower", 1, "sandwich-2020", 1),
        ("recourse", 2, "hybrid", 1),
        ("two_stage", 14, "robust-cut", 1),
    ],
)
def test_runs_killed_at_random_moments_resume_to_the_optimum(tmp_path, model, size, method, sign):
    problem = sized(tmp_path, model, size, method)
    plain = solve(*problem)
    path = tmp_path / "run.ck"
    moments = random.Random(model + method)
    bound = -float("inf")
    for _ in range(5):
        resuming = ["--resume", path] if path.exists() else []
        threads = moments.choice([1, 2])
        run = start(
            *problem, *resuming, "--checkpoint", path, "--checkpoint-every", 0.01, "--threads", threads
        )
        time.sleep(moments.uniform(0, 0.4) * plain["seconds"])
        run.send_signal(moments.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM]))
        run.communicate(timeout=PATIENCE)
        assert run.returncode not in (2, 3)
        if path.exists():
            assert (
                bound <= saved_bound(path) <= sign * plain["objective"] + 1e-5 * (1 + abs(plain["objective"]))
            )
            bound = saved_bound(path)
    resumed = solve(*problem, *(["--resume", path] if path.exists() else []))
    assert resumed["status"] == "optimal"
    assert resumed["objective"] == pytest.approx(plain["objective"], rel=2e-4, abs=2e-4)
    assert sign * resumed["bound"] >= min(bound, sign * resumed["objective"])


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
def test_a_signal_writes_the_checkpoint(endless, stop):
    words, path = endless
    run = start(*words)
    wait_for(path.exists)
    run.send_signal(stop)
    first = json.loads(run.communicate(timeout=PATIENCE)[0])
    assert first["stop_reason"] == "interrupted"
    again = solve(words[0], "--resume", path, "--time-limit", 0)
    assert (again["objective"], again["bound"]) == (first["objective"], first["bound"])


def test_no_other_output_replaces_a_checkpoint(command):
    model = "examples/moore_bard.mod"
    assert command("solve", model, "--checkpoint", "run.ck").returncode == 0
    for words in (["--resume", "run.ck", "--output", "./run.ck"], ["--checkpoint", "new", "--report", "new"]):
        done = command("solve", model, *words)
        assert done.returncode == 2 and "this is the checkpoint" in done.stderr
    assert "this is an input file" in command("solve", model, "--checkpoint", model).stderr


def test_python_saves_and_resumes(tmp_path):
    model = stackel.parse((ROOT / "tests/limits/models/knapsacks.mod").read_text() + "data; param n := 15;")
    plain = model.solve(threads=1)
    assert model.solve(checkpoint=tmp_path / "run.ck", node_limit=200, threads=1).status == "limit"
    resumed = model.solve(resume=tmp_path / "run.ck", node_limit=200, threads=1)
    assert (resumed.status, resumed.objective) == ("optimal", plain.objective)
    with pytest.raises(stackel.InputError, match="another model"):
        stackel.parse(endless_model()).solve(resume=tmp_path / "run.ck")


@pytest.mark.parametrize(
    "model, size, method, ranks, threads",
    [
        ("chain", 3, "spatial", 2, 1),
        ("knapsacks", 25, "spatial", 3, 2),
        ("linear_follower", 12, "kkt", 2, 2),
        ("interdiction", 14, "branch-cut", 3, 1),
        ("nonconvex_follower", 1, "sandwich-2020", 3, 1),
        ("recourse", 1, "hybrid", 2, 1),
        ("regions", 20, "auto", 3, 1),
    ],
)
def test_ranks_share_the_work_and_give_the_same_answer(tmp_path, model, size, method, ranks, threads):
    problem = sized(tmp_path, model, size, method)
    log = tmp_path / "jobs.csv"
    shared = solve(*problem, "--threads", threads, "--threads-after", 0, "--job-log", log, ranks=ranks)
    assert shared["status"] == "optimal"
    assert shared["objective"] == pytest.approx(solve(*problem)["objective"], rel=2e-4, abs=2e-4)
    assert any(job["rank"] != "0" and job["lane"] != "-1" for job in csv.DictReader(log.open()))


def test_a_checkpoint_moves_between_numbers_of_ranks(tmp_path):
    problem = sized(tmp_path, "linear_follower", 12, "kkt")
    plain = solve(*problem)
    path = tmp_path / "run.ck"
    part = [
        *problem,
        "--threads-after",
        0,
        "--checkpoint",
        path,
        "--node-limit",
        plain["counts"]["nodes"] // 8,
    ]
    results = [solve(*part, ranks=3), solve(*part, "--resume", path)]
    results.append(solve(*problem, "--threads-after", 0, "--resume", path, ranks=2))
    assert [result["stop_reason"] for result in results] == ["node_limit", "node_limit", "proved"]
    assert results[0]["bound"] <= results[1]["bound"] <= results[2]["bound"]
    assert results[2]["objective"] == pytest.approx(plain["objective"], rel=2e-4)


def test_a_time_limit_ends_all_ranks(endless):
    result = solve(*endless[0], "--time-limit", 1, ranks=3)
    assert result["stop_reason"] == "time_limit" and result["bound"] <= result["objective"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGUSR1])
def test_a_signal_to_mpirun_ends_all_ranks_with_a_bound(endless, tmp_path, stop):
    words, path = endless
    run = start(*words, "--output", tmp_path / "result.json", ranks=3)
    wait_for(path.exists)
    ranks = children_by_rank(run)
    run.send_signal(stop)
    run.communicate(timeout=PATIENCE)
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["stop_reason"] == "interrupted" and result["bound"] == saved_bound(path)
    wait_for(lambda: not any(map(is_running, ranks.values())))


@pytest.mark.parametrize("victim", [0, 2])
def test_the_death_of_a_rank_ends_the_job_without_a_claim(endless, victim):
    words, path = endless
    run = start(*words, "--threads-after", 0, ranks=3)
    wait_for(path.exists)
    ranks = children_by_rank(run)
    os.kill(ranks[victim], signal.SIGKILL)
    output, _ = run.communicate(timeout=PATIENCE)
    assert run.returncode != 0 and "optimal" not in output and "infeasible" not in output
    wait_for(lambda: not any(map(is_running, ranks.values())))
    resumed = solve(words[0], "--resume", path, "--node-limit", 10)
    assert resumed["stop_reason"] == "node_limit" and resumed["bound"] >= saved_bound(path)


@pytest.mark.parametrize("words", [["absent.mod"], ["absent.mod", "--no-such-option"]])
def test_only_rank_0_finds_fault(words):
    done = subprocess.run(words_for(3, *words), capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 2 and done.stderr.count("error:") == 1


def test_a_script_under_mpirun_solves_alone_unless_it_asks():
    def answers(flag):
        script = f"'{COMMAND}' solve '{ROOT}/examples/moore_bard.mod' --quiet {flag}; true"
        done = subprocess.run([*MPIRUN, "-n", "2", "sh", "-c", script], capture_output=True, timeout=PATIENCE)
        return done.stdout.count(b"Optimal:")

    assert (answers(""), answers("--mpi")) == (2, 1)


def test_a_plain_run_does_not_load_mpi(command):
    done = command("solve", "examples/moore_bard.mod", env=os.environ | {"LD_DEBUG": "files"})
    assert "libc.so" in done.stderr and "mpi" not in done.stderr
