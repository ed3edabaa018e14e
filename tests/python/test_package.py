import math
import re
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse
from conftest import ROOT, endless_model

import stackel


def moore_bard():
    m = stackel.Model()
    x = m.var("x", 0, 8, integer=True)
    follower = m.follower()
    y = follower.var("y", 0, 4, integer=True)
    follower.minimize(y)
    follower.subject_to(-25 * x + 20 * y <= 30, x + 2 * y <= 10, 2 * x - y <= 15, 2 * x + 10 * y >= 15)
    m.minimize(-x - 10 * y)
    return m, x, y


def test_bilevel_result_and_verification():
    m, x, y = moore_bard()
    result = m.solve(time_limit=10, relax_follower=False, node_limit=None)
    assert (result.status, result.objective, result[x], result["y"], result[x * y + 1]) == (
        "optimal",
        -22,
        2,
        2,
        5,
    )
    assert result.followers[0].objective == 2
    assert m.verify(result) and not m.verify({x: 2, y: 4})
    assert m.check().levels[1].constraints == 4
    assert repr(m) == "<stackel.Model: bilevel, 2 variables, 4 constraints>"
    assert repr(x) == "<stackel.Var x, integer in [0, 8]>"
    assert repr(2 * x >= y) == "<stackel.Relation 2*x - y >= 0>"


def test_semi_infinite_with_recourse():
    m = stackel.Model()
    size = m.var("size", 0, 10)
    m.minimize(size)
    cases = m.forall()
    load = cases.var("load", 0, 5)
    cases.where(load**2 <= 9)
    operation = cases.exists()
    flow = operation.var("flow", 0, 10)
    operation.subject_to(2 * flow >= load, flow <= size)
    result = m.solve()
    assert result.objective == pytest.approx(1.5, abs=1e-3)
    assert result.scenarios[0].values["load"] == pytest.approx(3, abs=1e-2)
    with pytest.raises(stackel.InputError, match="result.scenarios"):
        result[load]


@pytest.mark.parametrize("matrix", [np.array, scipy.sparse.csr_array, scipy.sparse.coo_matrix])
def test_matrix_products(matrix):
    m = stackel.Model()
    x = m.vars("x", 2, 0, [10, 1.5])
    a = matrix([[1.0, 2.0], [3.0, 0.0], [0.0, 0.0]])
    rows = m.subject_to(a @ x <= np.array([4, 6, 0]), name="row")
    m.maximize(np.array([1, 1]) @ x)
    assert [row.name for row in rows] == ["row[0]", "row[1]", "row[2]"]
    assert [str(item) for item in x @ a.T] == ["x[0] + 2*x[1]", "3*x[0]", "0"]
    assert m.solve()[x] == pytest.approx([2, 1])


def test_arrays_follow_numpy():
    m = stackel.Model()
    x = m.vars("x", (2, 3), 0, 1)
    t = m.var("t")
    assert str(x.sum(axis=0)[1]) == "x[0,1] + x[1,1]"
    assert str(np.sum(np.exp(x[0, :2]))) == "exp(x[0,0]) + exp(x[0,1])"
    assert str((np.array([1, 2]) * t + 1)[1]) == str((t * np.array([2]) + 1)[0]) == "2*t + 1"
    assert str(np.float64(2) * t) == str(t * np.int64(2)) == "2*t"
    assert str((np.ones((1, 2)) @ x)[0, 2]) == "x[0,2] + x[1,2]"
    assert str(x[0, :2] @ x[1, :2]) == "x[0,0]*x[1,0] + x[0,1]*x[1,1]"
    assert str(np.max(x[:, 0])) == str(stackel.maximum(x[0, 0], x[1, 0])) == "max(x[0,0], x[1,0])"
    assert np.concatenate([x, x.T.T]).shape == (4, 3)
    assert m.subject_to(stackel.between(0, x, np.ones(3))).shape == (2, 3)
    assert len(m.subject_to(item <= t for item in x[0])) == 3


@pytest.mark.parametrize(
    ("mistake", "error", "advice"),
    [
        (lambda m, x: m.subject_to(0 <= x <= 1), TypeError, "stackel.between"),
        (lambda m, x: x < 1, TypeError, "<=, >= or =="),
        (lambda m, x: x ^ 2, TypeError, r"x\*\*2"),
        (lambda m, x: math.exp(x), TypeError, "stackel.exp"),
        (lambda m, x: m.subject_to(x + 1), TypeError, "expected a relation"),
        (lambda m, x: m.subject_to(sum([]) <= 1), TypeError, "no variables"),
        (lambda m, x: m.minimize(m.vars("v", 2)), TypeError, "sum it"),
        (lambda m, x: m.var("x"), stackel.InputError, "already"),
        (lambda m, x: x + stackel.Model().var("z"), stackel.InputError, "different models"),
        (lambda m, x: m.subject_to(math.nan * x <= 1), stackel.InputError, "undefined"),
        (lambda m, x: m.solve(timelimit=1), stackel.InputError, "did you mean 'time_limit'"),
        (lambda m, x: m.solve()["X"], KeyError, "did you mean 'x'"),
        (lambda m, x: stackel.read("missing.mod"), stackel.InputError, "cannot open"),
    ],
)
def test_mistakes_get_advice(mistake, error, advice):
    m, x, _ = moore_bard()
    with pytest.raises(error, match=advice):
        mistake(m, x)


def test_callback_stops_the_run_or_raises():
    m = stackel.parse(endless_model())
    result = m.solve(callback=lambda progress: progress.objective is not None, time_limit=60)
    assert (result.stop_reason, result.objective >= result.bound) == ("interrupted", True)
    with pytest.raises(ZeroDivisionError):
        m.solve(callback=lambda progress: 1 / 0, time_limit=60)


def test_other_threads_run_and_ctrl_c_returns_the_best_point(request):
    # A shell's background job starts with the signal ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    m = stackel.parse(endless_model())
    started, small = threading.Event(), []

    def meanwhile():
        started.wait()
        small.append(moore_bard()[0].solve())
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    threading.Thread(target=meanwhile, daemon=True).start()
    result = m.solve(callback=lambda progress: started.set(), time_limit=60)
    assert (result.stop_reason, small[0].objective) == ("interrupted", -22)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.mod")), ids=lambda path: path.stem)
def test_examples_survive_writing(path, tmp_path):
    model = stackel.read(path, *path.parent.glob(path.stem + ".dat"))
    model.write(tmp_path / "copy.mod")
    copy = stackel.read(tmp_path / "copy.mod")
    assert copy.check().levels == [
        replace(level, name=re.sub(r"\[(\w+)\]", r"_\1", level.name)) for level in model.check().levels
    ]
    before, after = model.solve(), copy.solve()
    assert after.status == before.status
    names = [name for name in before.variables if not name.endswith(".dual")]
    assert {re.sub(r"\[(\w+)\]\.", r"_\1__", name) for name in names} <= after.variables.keys()
    assert after.objective == pytest.approx(before.objective, rel=2e-4, abs=2e-4)


def test_awkward_names_survive_writing():
    m = stackel.Model()
    names = [
        "if",
        "a b",
        "a_b",
        "2x",
        "",
        "x",
        "x[1]",
        "x[2]",
        "y[1]",
        "y[1,2]",
        "π",
        "a−b",
        "z['q r']",
        "z[set]",
        "i",
        "n\n;",
    ]
    variables = [m.var(name, k, k + 0.5, integer=name == "x[2]") for k, name in enumerate(names)]
    m.maximize(sum(variables) - (-variables[1]) ** 3 + 1 / variables[2] ** 2, name="inner_obj")
    m.subject_to(stackel.between(0.1, variables[0] + 1e-7, 0.3), name="a b")
    m.subject_to(variables[3] <= math.inf, name="inner_obj")
    copy = stackel.parse(str(m))
    assert len(copy.variables) == len(names)
    assert {"π", "z['q r']", "z[set]", "a_b"} <= {variable.name for variable in copy.variables}
    assert copy.solve().objective == pytest.approx(m.solve().objective)


def test_report(tmp_path):
    stackel.read(ROOT / "examples/flexible_design.mod").solve(report=tmp_path / "cooler.html")
    page = (tmp_path / "cooler.html").read_text()
    assert "Binding scenarios" in page and '<circle class="optimum"' in page
