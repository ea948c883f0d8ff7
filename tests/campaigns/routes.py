"""Stock problems with awkward numbers, and plain edits of their models."""

import math
import warnings
from contextlib import nullcontext

import numpy as np

import opmodels as om
from opmodels.cuts.families.registry import FAMILIES
from opmodels.cuts.schedule import SCHEDULES
from opmodels.engine.methods import METHODS
from opmodels.formulations.registry import FORMULATIONS
from opmodels.problems.network import Network
from opmodels.solvers import SOLVERS
from tests import oracle
from tests.campaigns.systems import pick
from tests.routing.as_large import as_large
from tests.routing.test_user_models import EDITS

MOST_TO_ENUMERATE = 7


def like_times(problem, matrix):
    """The matrix made symmetric if the problem is, with a zero diagonal."""
    upper = np.triu(matrix, 1)
    return upper + (upper.T if problem.symmetric else np.tril(matrix, -1))


def scaled_times(problem, rng):
    factor = pick(rng, (1e-6, 1e-3, 1e4, 4e7))
    if isinstance(problem, om.GeneralizedTSP):
        return problem.replace(times=problem.times * factor)
    return problem.replace(
        times=problem.times * factor, budget=problem.budget * factor, visit_times=problem.visit_times * factor
    )


def mixed_times(problem, rng):
    extreme = like_times(problem, rng.choice([0, 1e-6, 1e9], problem.times.shape, p=[0.6, 0.2, 0.2]))
    return problem.replace(times=np.where(extreme > 0, extreme, problem.times))


def outsize_times(problem, rng):
    """Some edges dwarf the length of a good route, as when users mark a missing road by a large number."""
    closed = like_times(problem, rng.random(problem.times.shape) < pick(rng, (0.2, 0.5))) > 0
    return problem.replace(times=np.where(closed, pick(rng, (1e2, 1e5, 1e9)), problem.times))


def coincident_points(problem, rng):
    twin = np.arange(len(problem.nodes))
    twin[rng.integers(len(twin), size=3)] = rng.integers(len(twin))
    return problem.replace(times=problem.times[np.ix_(twin, twin)])


def missing_edges(problem, rng):
    missing = like_times(problem, rng.random(problem.times.shape) < pick(rng, (0.2, 0.5))) > 0
    return problem.replace(times=np.where(missing, np.inf, problem.times))


def scaled_prizes(problem, rng):
    return problem.replace(prizes=problem.prizes * pick(rng, (1e-6, 1e-3, 1e5, 1e8)))


def mixed_prizes(problem, rng):
    return problem.replace(
        prizes=(problem.prizes * rng.choice([1e-6, 1, 1e8], len(problem.nodes))).clip(max=1e9)
    )


def visit_times(problem, rng):
    return problem.replace(visit_times=rng.random(len(problem.nodes)).round(1) * 3)


def any_end(problem, rng):
    return problem.replace(end=None, any_end=True)


def budget_by_a_hair(problem, rng):
    """The best route is exactly on budget, or over or under it by one part in 1e7."""
    route = om.solve(problem).route
    if route is None:
        return problem
    return problem.replace(
        budget=oracle.length(problem, route) * pick(rng, (1 - 1e-7, 1 - 1e-7, 1, 1 + 1e-7))
    )


TWISTS = (coincident_points, missing_edges, scaled_times, mixed_times, outsize_times)
OP_TWISTS = (visit_times, any_end, *TWISTS, scaled_prizes, mixed_prizes, budget_by_a_hair)


def draw_problem(seed, rng, kinds=oracle.KINDS):
    """One in four is large enough to be priced and to branch."""
    kind = pick(rng, kinds)
    size = int(rng.integers(9, 15)) if rng.random() < 0.25 else None
    problem = oracle.random_problem(seed, kind, size, symmetric=rng.random() < 0.75)
    if (
        size and kind in oracle.KINDS and not kind.startswith("gtsp")
    ):  # The usual budgets would let a larger route visit everything.
        problem = problem.replace(budget=round(problem.budget * 0.6), conflicts=problem.conflicts[::2])
    twists = [twist for twist in (TWISTS if kind.startswith("gtsp") else OP_TWISTS) if rng.random() < 0.15]
    if problem.fixed_edges and len(problem.nodes) > MOST_TO_ENUMERATE:  # The recursion would lose digits.
        twists = [twist for twist in twists if twist not in (mixed_times, outsize_times)]
    for twist in twists:
        problem = twist(problem, rng)
    return problem, [kind, *(twist.__name__ for twist in twists)]


def draw_method(rng):
    installed = [name for name, solver in SOLVERS.items() if solver.obstacle() is None]
    solver = SOLVERS["highs" if rng.random() < 0.4 else pick(rng, installed)]
    methods = [method for method in METHODS.values() if method.runs_on(solver)]
    method = pick(rng, [method for method in methods if method.proves or rng.random() < 0.25])
    return solver, method


def draw_choices(problem, rng):
    network = Network(problem)
    solver, method = draw_method(rng)
    generates_columns = "duals" in solver.capabilities and method.name in ("branch-and-cut", "root")
    formulations = [
        name
        for name, formulation in FORMULATIONS.items()
        if (formulation.directed or network.symmetric)
        and formulation.scope.covers(network)
        and (name != "matching" or generates_columns)
        and (formulation.lazy_cuts or network.size <= (8 if name == "multi-commodity" else 10))
    ]
    formulations += ["matching"] * 3 * ("matching" in formulations)  # Few cases admit it.
    formulation = formulations[0] if rng.random() < 0.3 else pick(rng, formulations)
    families = [name for name, family in FAMILIES.items() if family.scope.covers(network)]
    some = [name for name in families if rng.random() < 0.3]
    strategy = {
        "heuristic": "none" if method.name != "heuristic" and rng.random() < 0.7 else "default",
        "schedule": pick(rng, SCHEDULES),
        "lagrangian_start": network.exactly_one and network.symmetric and rng.random() < 0.2,
    }
    if method.name == "branch-and-cut":
        strategy["branching"] = pick(rng, ("reliability", "reliability", "edge", "cut"))
        strategy["branch_cover"] = rng.random() < 0.2
    if formulation == "matching":
        strategy["pricing"] = pick(rng, ("matching", "budgeted", "three"))
    return {
        "formulation": formulation,
        "solver": solver.name,
        "method": method.name,
        "cuts": pick(rng, (None, None, "none", some)),
        "gap": pick(rng, (0, 0, 0, 0, 0, 0.1)),
        "threads": pick(rng, (1, 1, 1, 2)),
        "seed": int(rng.integers(100)),
        "strategy": om.Strategy(**strategy),
    }


def check(problem, result, choices, best, value, sign):
    """``value`` gives a route's objective, or None if it is forbidden; ``sign`` is 1 for a maximum."""
    proves = METHODS[choices["method"]].proves
    if best is None:
        assert result.status == "infeasible" or (result.status == "unknown" and not proves)
        return
    close = 2e-10 * abs(best) + 1e-15
    assert result.status != "infeasible"
    assert result.bound is None or sign * (result.bound - best) >= -close
    if result.route is not None:
        assert oracle.is_route(problem, result.route)
        assert math.isclose(result.objective, value(result.route), rel_tol=1e-9, abs_tol=1e-12)
    if result.status == "optimal":
        assert abs(result.objective - best) <= close
    elif proves:
        assert choices["gap"] and result.stop_reason == "gap"
        assert abs(result.bound - result.objective) <= choices["gap"] * abs(result.objective) + close


def run_case(seed, labels):
    """Raises on a wrong answer. ``labels`` gets words for what is drawn."""
    rng = np.random.default_rng([seed, 2025])
    problem, words = draw_problem(seed, rng, oracle.KINDS * 2 + oracle.MEMBERS)
    choices = draw_choices(problem, rng)
    labels += [*words, *(choices[name] for name in ("formulation", "solver", "method"))]
    size, sign = len(problem.nodes), 1 if problem.sense == "maximize" else -1
    subject, value = problem, lambda route: oracle.value(problem, route)
    if 4 <= size <= MOST_TO_ENUMERATE and words[0] in oracle.KINDS and len(words) == 1 and rng.random() < 0.7:
        subject, edit = om.build(problem, choices.pop("formulation")), pick(rng, EDITS)
        labels.append(edit.__name__)
        value = edit(subject, problem, rng)
        sign = -int(subject.mine.sense) if hasattr(subject, "mine") else sign
    if size <= MOST_TO_ENUMERATE:
        valued = [(value(route), route) for route in oracle.routes(problem)]
        valued = sorted((sign * worth, route) for worth, route in valued if worth is not None)
        best = sign * valued[-1][0] if valued else None
        if valued and rng.random() < 0.3:  # A start just short of the best makes the cutoff tight.
            choices["warm_start"] = [*valued[:1], *(pair for pair in valued if pair[0] < valued[-1][0])][-1][
                1
            ]
    else:
        best = oracle.optimum_by_subsets(problem)
    is_large = rng.random() < 0.5
    labels += ["as large"] * is_large
    with warnings.catch_warnings(), as_large(int(rng.integers(2))) if is_large else nullcontext():
        warnings.simplefilter("ignore", om.OpmodelsWarning)
        warnings.simplefilter("error", RuntimeWarning)
        result = om.solve(subject, time_limit=0.1 if choices["method"] == "heuristic" else 60, **choices)
    try:
        check(problem, result, choices, best, value, sign)
    except AssertionError as error:
        error.add_note(f"{problem} has the optimum {best}; {choices} gave {result}")
        raise
