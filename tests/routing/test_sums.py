"""Branching on both ways of an edge, and on the entries into a region."""

import numpy as np
import pytest

import opmodels as om
from opmodels.engine.tree.worker import TreeWorker
from opmodels.routing.branching import choice, sums
from opmodels.routing.model.route_model import routes_of
from tests.cuts.families.cases import Case, coefficients


@pytest.fixture(autouse=True)
def regions_at_any_size(monkeypatch):
    monkeypatch.setattr(sums, "_FEWEST_NODES_FOR_REGIONS", 0)


def villages(seed, size, one_way):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 100, (3, 2))[np.arange(size) % 3] + rng.normal(0, 5, (size, 2))
    times = np.linalg.norm(places[:, None] - places, axis=2) * rng.uniform(1, 1 + 0.1 * one_way, (size, size))
    prizes, budget = rng.integers(1, 20, size), 1.8 * times[0].max()
    return om.Orienteering(times, prizes, budget, end=1 if seed % 2 else 0)


def solve(problem):
    return om.solve(problem, cuts="none", strategy=om.Strategy(heuristic="none"))


def holds(side, domain, case):
    """For each route, whether it is on this side."""
    if side.cut is not None:
        return np.tensordot(case.rows, coefficients(side.cut, case.network.size)) <= side.cut.rhs + 1e-9
    assert side.upper == 0
    compiled = routes_of(domain.compiled)
    if side.columns.max(initial=0) < case.network.size:
        return ~case.rows[:, -1, side.columns].any(axis=1)
    edges = side.columns - compiled.first_edge
    return ~case.rows[:, compiled.tails[edges], compiled.heads[edges]].any(axis=1)


@pytest.mark.parametrize("one_way", [False, True])
def test_each_route_is_on_one_side_of_each_sum_and_the_point_on_neither(one_way, monkeypatch):
    kinds = set()

    def watched(domain, point):
        found = sums.route_sums(domain, point)
        for each in found:
            down, up = each.sides()
            assert (holds(down, domain, case) | holds(up, domain, case)).all()
            assert all(side.cut is None or side.cut.violation(point) > 0.01 for side in (down, up))
            kinds.add(each.name[0] == "region")
        return found

    monkeypatch.setattr(choice, "route_sums", watched)
    for seed in range(4):
        case = Case(problem := villages(seed, 7, one_way))
        assert solve(problem).objective == case.values.max()
    assert kinds == ({True, False} if one_way else {True})


def test_the_tree_branches_on_columns_and_on_both_kinds_of_sum(monkeypatch):
    names, expand = set(), TreeWorker.expand

    def watched(worker, node):
        names.update(node.origin[:1] if node.origin else ())
        return expand(worker, node)

    monkeypatch.setattr(TreeWorker, "expand", watched)
    solve(villages(0, 21, one_way=True))
    assert {name[0] == "region" if isinstance(name, tuple) else None for name in names} == {None, False, True}


def test_a_tree_of_dear_nodes_turns_to_its_best_bound_every_fourth_node(monkeypatch):
    is_best, expand = [], TreeWorker.expand

    def watched(worker, node):
        is_best.append(node.bound <= worker.run.bound)
        return expand(worker, node)

    monkeypatch.setattr(TreeWorker, "expand", watched)
    monkeypatch.setattr("opmodels.engine.tree.search._ROWS_OF_A_DEAR_LP", 0)
    om.solve(villages(0, 21, one_way=False), cuts="logical,gsec")
    assert len(is_best) > 12 and all(is_best[3:400:4]) and not all(is_best)
