"""Makes `pao.Solver("stackel")` work, with PAO's kind of results."""

from typing import Any

from pao.common import Results, Solver, TerminationCondition

import stackel

# These choose the subsolver and the big-M of PAO's own methods, and stackel needs neither.
_STEERING = ("mip_solver", "linearize_bigm", "bigm")
_CONDITIONS = {
    "optimal": TerminationCondition.optimal,
    "infeasible": TerminationCondition.infeasible,
    "unbounded": TerminationCondition.unbounded,
    "error": TerminationCondition.error,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.maxIterations,
    "interrupted": TerminationCondition.interrupted,
}


def _pao_results(result: stackel.Result) -> Any:
    results = Results(found_feasible_solution=result.objective is not None)
    outcome = result.stop_reason if result.status == "limit" else result.status
    results.solver.name = "stackel"
    results.solver.termination_condition = _CONDITIONS.get(outcome, TerminationCondition.unknown)
    results.solver.best_feasible_objective = result.objective
    results.solver.best_objective_bound = result.bound
    results.solver.wallclock_time = result.seconds
    return results


def register(pyomo_solver: Any, summary: str) -> None:
    class PaoSolver(pyomo_solver):  # type: ignore[misc]
        def _update_config(self, options: dict[str, Any]) -> None:
            self.options.update({name: value for name, value in options.items() if name not in _STEERING})

        def solve(self, model: Any, **options: Any) -> Any:
            super().solve(model, **{name: value for name, value in options.items() if name not in _STEERING})
            return _pao_results(self.result)

    Solver.register(PaoSolver, name="stackel", doc=summary)
