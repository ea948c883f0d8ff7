"""What saves rounds of the default loop, and what keeps it from ending early."""

import numpy as np
import pytest

import opmodels as om
from opmodels.cuts.families import gsec
from opmodels.cuts.families.registry import FAMILIES
from opmodels.cuts.history import History
from opmodels.cuts.routes.point import Point
from opmodels.cuts.tailing import TAILINGS
from opmodels.problems.network import Network
from opmodels.routing import cut_choice


def test_an_unvisited_node_joins_the_side_of_its_nearest_visited_one():
    places = [(0, 0), (1, 0), (0, 1), (9, 9), (9, 8), (8, 9), (8, 8), (1, 1)]
    problem = om.Orienteering(coordinates=places, prizes=[1, 1, 1, 1, 5, 1, 9, 9], budget=99)
    triangles = dict.fromkeys([(0, 1), (1, 2), (0, 2)], 1) | dict.fromkeys([(3, 4), (4, 5), (3, 5)], 0.5)
    point = Point.from_values(problem, triangles)
    assert [str(cut) for cut in gsec.separate(point)] == ["x(δ({3, 4, 5, 6})) ≥ 2 y[4]"]


def test_the_mean_gsec_of_a_large_subtour_leaves_out_nodes_that_are_hardly_visited():
    problem = om.Orienteering(1 - np.eye(13), np.ones(13), 99)
    x = {(node, node % 10 + 1): 1.0 for node in range(1, 11)} | {(0, 12): 2.0, (1, 11): 0.1, (2, 11): 0.1}
    visits = dict.fromkeys(range(13), 1.0) | {11: 0.1}
    (cut,) = FAMILIES["mean-gsec"].separate(Point.from_values(problem, x, visits))
    assert [(term.coefficient, term.members.tolist()) for term in cut.terms] == [
        (-1, list(range(1, 12))),
        (0.2, list(range(1, 11))),
    ]


@pytest.mark.parametrize("seed", [0, 5])
def test_zero_half_cuts_close_what_undirected_families_leave_on_arcs(seed):
    times = om.generate("gen1", size=20, seed=seed, budget=999).times
    times = times * np.random.default_rng(seed).uniform(0.9, 1.1, times.shape)
    problem = om.Orienteering(times, np.ones(20), mandatory=range(20), time_price=1)
    without, with_them = (
        om.solve(problem, method="root", cuts="logical,cut-set,blossom-exact" + more).statistics.root_bound
        for more in ("", ",zero-half")
    )
    assert with_them == pytest.approx(om.solve(problem, cuts="none").objective) and with_them < without - 0.4


def test_cuts_of_the_mean_point_save_rounds(monkeypatch):
    def rounds():
        problems = (om.generate("gen3", size=100, seed=seed, budget=350) for seed in (1, 2))
        return sum(len(list(om.steps(one, strategy=om.Strategy(heuristic="none")))) for one in problems)

    monkeypatch.setattr(cut_choice, "_SMALL_ON_EDGES", 0)
    defaults = cut_choice.default_families
    monkeypatch.setattr(cut_choice, "default_families", lambda *them: defaults(*them)[:2])
    with_mean = rounds()
    monkeypatch.setattr(cut_choice, "_ON_MEAN", set())
    assert with_mean < 0.9 * rounds()


@pytest.mark.parametrize(("size", "one_way", "is_large"), [(400, 0, False), (401, 0, True), (121, 1, True)])
def test_only_a_large_problem_gets_the_dearer_separation(size, one_way, is_large):
    times = 1 - np.eye(size) + one_way * np.eye(size, k=1)
    families = cut_choice.default_families(Network(om.Orienteering(times, np.ones(size), 9)), "gsec")
    assert ({"mean-gsec", "zero-half"} <= {family.name for family in families}) == is_large
    assert any(family.on_mean for family in families) == is_large


@pytest.mark.parametrize(("goal", "rounds"), [(-99, 7), (-50, 25)])
def test_a_root_with_a_wide_gap_may_stand_still_for_longer(goal, rounds):
    history = History(lambda: goal)
    while not TAILINGS["gap"].root.has_stalled(history):
        history.values.append(-100.0)
    assert len(history.values) == rounds
