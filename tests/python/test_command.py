import gzip
import json
import os
import signal
import subprocess

import pyomo.environ as pyo
import pytest
from conftest import COMMAND, ROOT, endless_model

MOORE_BARD = "examples/moore_bard.mod"


def test_json_result_and_verification(command, tmp_path):
    done = command("solve", MOORE_BARD, "--json", "--output", "the result.json", "--abs-gap=1e-6")
    result = json.loads(done.stdout)
    assert done.returncode == 0
    assert (result["format"], result["status"], result["objective"]) == (1, "optimal", -22)
    assert '"variables": {"x": 2, "y": 2}' in done.stdout
    assert (tmp_path / "the result.json").read_text() == done.stdout
    assert command("verify", MOORE_BARD, "the result.json").returncode == 0

    (tmp_path / "greedy.json").write_text('{"x": 2, "y": 4}')
    done = command("verify", MOORE_BARD, "greedy.json", "--json")
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "infeasible")


def test_trace_has_a_line_for_each_node(command, tmp_path):
    done = command("solve", MOORE_BARD, "--method", "sandwich-2014", "--trace", "tree.jsonl")
    nodes = {
        node["node"]: node for node in map(json.loads, (tmp_path / "tree.jsonl").read_text().splitlines())
    }
    assert done.returncode == 0 and nodes[1]["fate"] == "branched"
    assert list(nodes[1]["box"]) == ["x", "y"]
    assert all(nodes[node["parent"]]["fate"] == "branched" for number, node in nodes.items() if number > 1)
    refused = command("solve", "examples/synthesis.mod", "--trace", "tree.jsonl")
    assert refused.returncode == 2 and "--method sandwich" in refused.stderr


def test_check_describes_the_levels(command):
    description = json.loads(command("check", MOORE_BARD, "--json").stdout)
    assert description["problem_class"] == "bilevel"
    assert [level["constraints"] for level in description["levels"]] == [0, 4]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["slove", MOORE_BARD], "did you mean 'solve'?"),
        (["solve"], "name a model file"),
        (["solve", "missing.mod"], "missing.mod: cannot open"),
        (["solve", "examples"], "this is a folder"),
        (["solve", MOORE_BARD, "--time-limt", "1"], "did you mean '--time-limit'?"),
        (["solve", MOORE_BARD, "--time-limit"], "needs a value"),
        (["solve", MOORE_BARD, "--time-limit", "-1"], "at least 0"),
        (["solve", MOORE_BARD, "--method", "oa"], "single-level"),
        (["solve", MOORE_BARD, "--output", "nowhere/result.json"], "cannot write"),
        (["solve", "examples/interdiction.mod"], "a .dat file missing?"),
    ],
)
def test_bad_usage_exits_with_2(command, words, message):
    done = command(*words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_errors_are_json_when_asked_and_inputs_are_safe(command, tmp_path):
    (tmp_path / "m.mod").write_text("var x;")
    done = command("solve", "m.mod", "--json", "--output", "./m.mod")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "error")
    assert (tmp_path / "m.mod").read_text() == "var x;"


def test_reads_files_as_windows_saves_them(command, tmp_path):
    text = (ROOT / MOORE_BARD).read_text().replace("\n", "\r\n").replace("<=", "≤").replace("-", "−")
    (tmp_path / "my model.MOD").write_bytes(text.encode("utf-16"))
    (tmp_path / "packed.mod.gz").write_bytes(gzip.compress(text.encode("utf-8-sig")))
    for name in ("my model.MOD", "packed.mod.gz"):
        assert json.loads(command("solve", name, "--json").stdout)["objective"] == -22


def test_limits_and_ctrl_c_return_a_bound(command, tmp_path):
    (tmp_path / "endless.mod").write_text(endless_model())
    done = command("solve", "endless.mod", "--json", "--node-limit", 1)
    assert (done.returncode, json.loads(done.stdout)["stop_reason"]) == (1, "node_limit")

    words = [COMMAND, "solve", tmp_path / "endless.mod", "--json", "--time-limit", "60"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert "objective" in process.stderr.readline()  # the table's heading: the solve has begun
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"], result["stop_reason"]) == (1, "limit", "interrupted")
    assert result["bound"] is not None


def test_report_draws_the_plane_and_escapes_names(command, tmp_path):
    (tmp_path / "<i>.mod").write_text(
        "set S := {'<script>&'}; var x{S} >= -1, <= 1; minimize F: sum {s in S} (x[s] - 0.25)^2 + y^2;"
        "follower { var y >= -1, <= 1; minimize f: y^3/3 - sum {s in S} x[s]*y; }"
    )
    assert command("solve", "<i>.mod", "--report", "r.html").returncode == 0
    page = (tmp_path / "r.html").read_text()
    assert "<script" not in page and "<i>" not in page and "http" not in page
    for part in (
        "&lt;script&gt;&amp;",
        "Verification",
        "Bounds over time",
        '<circle class="reply"',
        '<rect class="fate',
    ):
        assert part in page
    assert sorted(path.name for path in tmp_path.iterdir()) == ["<i>.mod", "examples", "r.html"]


def test_pyomo_as_a_client_of_the_ampl_protocol():
    model = pyo.ConcreteModel()
    model.n = pyo.Var(domain=pyo.Integers, bounds=(0, 5))
    model.x = pyo.Var(bounds=(-3, 3))
    model.shared = pyo.Expression(expr=model.x**3 - model.x)
    model.gain = pyo.Objective(expr=model.shared - (model.n - 1.8) ** 2 + 7, sense=pyo.maximize)
    model.band = pyo.Constraint(expr=(-30, model.shared + model.n, 8))
    solver = pyo.SolverFactory("asl", executable=str(COMMAND))
    solver.options["solver"] = str(COMMAND)

    assert pyo.check_optimal_termination(solver.solve(model, options={"abs_gap": 1e-7, "rel_gap": 0}))
    assert (model.n.value, pyo.value(model.gain)) == (1, pytest.approx(13.36))
    stopped = solver.solve(model, options={"time_limit": 0}, load_solutions=False)
    assert stopped.solver.termination_condition == pyo.TerminationCondition.maxIterations
    model.impossible = pyo.Constraint(expr=model.x**2 >= 10)
    assert solver.solve(model, load_solutions=False).solver.termination_condition == "infeasible"


def test_ampl_options_come_from_the_environment(command, tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 2))
    model.f = pyo.Objective(expr=model.x**2)
    model.write(str(tmp_path / "stub.nl"))
    assert (
        command("stub", "-AMPL", env=os.environ | {"stackel_options": "method = oa threads 1"}).returncode
        == 0
    )
    assert (tmp_path / "stub.sol").read_text().splitlines()[-2:] == ["1", "objno 0 0"]
    done = command("stub", "-AMPL", env=os.environ | {"stackel_options": "metod=oa"})
    assert done.returncode == 2 and "did you mean 'method'?" in done.stderr
