"""A model whose edges wait in a reserve is the same model as the one that has them all."""

from dataclasses import replace

import numpy as np
import pytest

import opmodels as om
from opmodels.api import plan
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.formulations.registry import FORMULATIONS
from tests import oracle
from tests.routing.as_large import as_large

TOUR = om.generate("gen3", size=22, seed=2, budget=210)
ONE_WAY = TOUR.replace(
    times=TOUR.times + np.random.default_rng(0).integers(4, size=(22, 22)) * (TOUR.times > 0)
)
PROBLEMS = {
    "tour": TOUR,
    "path": TOUR.replace(end=TOUR.nodes[7]),
    "one-way": ONE_WAY,
    "one-way path": ONE_WAY.replace(end=TOUR.nodes[7]),
    "price on time": TOUR.replace(time_price=2),
    "gtsp": om.generate("centers", size=30, seed=1),
}
NO_HEURISTIC = om.Strategy(heuristic="none")


@pytest.mark.parametrize("name", PROBLEMS)
def test_few_columns_give_the_bounds_of_all(name):
    def root():
        return om.solve(PROBLEMS[name], method="root", cuts="gsec", strategy=NO_HEURISTIC).statistics

    whole = root()
    with as_large():
        part = root()
    assert part.variables < whole.variables / 2
    assert (part.lp_bound, part.root_bound) == pytest.approx((whole.lp_bound, whole.root_bound), rel=1e-4)


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_scanned_edge_costs_what_its_column_does(name, monkeypatch):
    under_cuts, price_all = [], PricedLp._price_all

    def watched(lp, duals, with_costs, below):
        held = len(lp.domain.names)
        bound, reduced = price_all(lp, duals, with_costs, below)
        assert reduced[held:] == pytest.approx(lp.lp.price(duals, with_costs)[1][held:], abs=1e-7)
        under_cuts.append(len(lp.pool.active) > 0 and len(reduced) > held)
        return bound, reduced

    best = om.solve(PROBLEMS[name]).objective
    monkeypatch.setattr(PricedLp, "_price_all", watched)
    with as_large():
        result = om.solve(PROBLEMS[name], strategy=NO_HEURISTIC)
    assert any(under_cuts) and (result.status, result.objective) == ("optimal", best)


@pytest.mark.parametrize(
    "choices",
    [{}, {"method": "resolve"}, {"threads": 2}, {"strategy": replace(NO_HEURISTIC, branch_cover=True)}],
    ids=str,
)
def test_the_optimum_needs_edges_of_the_reserve(choices):
    for seed in range(3):
        problem = oracle.random_problem(seed, "gtsp", 11)
        with as_large():
            result = om.solve(problem, **{"strategy": NO_HEURISTIC, **choices})
        assert result.objective == pytest.approx(oracle.optimum_by_subsets(problem))


def test_a_users_separator_may_ask_for_any_edge():
    with as_large():
        result = om.solve(TOUR, cuts=["default", lambda point: None], method="root")
    assert result.statistics.variables >= 22 * 23 / 2


@pytest.mark.parametrize(("limit", "has_lp"), [(None, False), (1, False), (100, True)])
def test_above_the_size_of_a_full_model_an_lp_needs_a_time_limit_that_leaves_room(limit, has_lp, monkeypatch):
    monkeypatch.setitem(vars(FORMULATIONS["gsec"]), "max_nodes", 10)
    monkeypatch.setattr(plan, "_LP_SECONDS_A_NODE", 1.0)
    monkeypatch.setattr("opmodels.routing.task.search_with_bound", lambda searches: None)
    with as_large():
        result = om.solve(TOUR, time_limit=limit)
    assert (result.status == "optimal") == has_lp
