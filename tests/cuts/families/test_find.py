"""Each family finds its cut on a point built for it. Nodes are labelled by position."""

import math

import numpy as np
import pytest

from opmodels import GeneralizedTSP, Orienteering
from opmodels.cuts.families import enumeration
from opmodels.cuts.families.registry import FAMILIES
from opmodels.cuts.routes.found import FoundRoute
from tests.cuts.families.cases import Case, checked_cuts, point_from, violation, walks


def orienteering(size=7, budget=100, times=None, prizes=None, **rules):
    times = 1 - np.eye(size) if times is None else times
    return Orienteering(times, prizes or [1] * size, budget, nodes=range(size), **rules)


def gtsp(*clusters, **details):
    size = sum(map(len, clusters))
    return GeneralizedTSP(1 - np.eye(size), clusters, nodes=range(size), **details)


def star(size, **rules):
    """Any one node is within the budget, and no two are."""
    times = 2 * (1 - np.eye(size))
    times[0, 1:] = times[1:, 0] = 1
    return orienteering(size, 3, times, **rules)


PRISM = walks((0.5, [0, 1, 2, 0]), (0.5, [3, 4, 5, 3]), (1, [0, 3]), (1, [1, 4]), (1, [2, 5]))
# Half of a tour of all seven nodes, which is one too long, and half of a short one that shares a stretch.
LONG_AND_SHORT = walks((0.5, [0, 1, 2, 3, 4, 5, 6, 0]), (0.5, [0, 1, 6, 0]))
# Nodes 3 to 5 are visited in full, and get half of the flow that they need.
WEAK_SUBTOUR = walks((0.5, [0, 1, 3, 4, 5, 2, 0]), (0.5, [0, 1, 2, 0]), (0.5, [3, 4, 5, 3]))
HALF_TRIPS = walks((0.5, [0, 1, 2, 3, 0]), (0.5, [0, 1, 4, 0]))
SUBTOUR = (orienteering(6), WEAK_SUBTOUR, {}, "x(δ({3, 4, 5})) ≥ 2 y[3]")
CLUSTER_SUBTOUR = (gtsp([0], [1], [2], [3], [4], [5, 6]), WEAK_SUBTOUR, {}, "x(δ({3, 4, 5, 6})) ≥ 2")
BLOSSOM = (orienteering(6), PRISM, {}, "x(δ({0, 1, 2})) − 2 x({0–3, 1–4, 2–5}) ≥ −2")
TWO_CYCLES = walks((1, [0, 1, 2, 0]), (1, [3, 4, 5, 3]))

BUILT = {
    "logical": (
        orienteering(4),
        walks((1, [1, 2]), (0.5, [0, 1, 3, 0, 2]), (0.5, [0, 3])),
        {},
        "x[1, 2] ≤ y[2]",
    ),
    "fan": (
        gtsp([0], [1, 2], [3, 4]),
        walks((0.5, [0, 1, 3, 2, 0]), (0.5, [0, 4, 0])),
        {},
        "x({3–1, 3–2}) ≤ y[3]",
    ),
    "components": (orienteering(6), TWO_CYCLES, {}, SUBTOUR[-1]),
    "gsec": SUBTOUR,
    "cut-set": SUBTOUR,
    "mean-gsec": (
        Orienteering(coordinates=[(0, 0), (1, 0), (0, 1), (9, 9), (9, 8), (8, 9)], prizes=[1] * 6, budget=99),
        WEAK_SUBTOUR,
        {},
        "x(δ({3, 4, 5})) ≥ 0.666666666667 y({3, 4, 5})",
    ),
    "zero-half": (*BLOSSOM[:3], "x(E({0, 1, 2})) + x({0–3, 1–4, 2–5}) ≤ y({0, 1, 2}) + 1"),
    "hong": SUBTOUR,
    "dynamic-hong": SUBTOUR,
    "dhi": SUBTOUR,
    "padberg-groetschel": SUBTOUR,
    "sec-cc": SUBTOUR,
    "sec-cc-plain": (orienteering(), LONG_AND_SHORT, {"prize_to_beat": 3}, "x(δ({0, 1, 6})) ≥ 2"),
    "incumbent-cc": (
        orienteering(),
        LONG_AND_SHORT,
        {"prize_to_beat": 3, "best_tour": np.array([0, 1, 6])},
        "x(δ({0, 1, 6})) ≥ 2",
    ),
    "components-cc": (orienteering(6), TWO_CYCLES, {"prize_to_beat": 3}, "x(δ({0, 1, 2})) ≥ 2"),
    "gsec-sep": CLUSTER_SUBTOUR,
    "gsec-h1": CLUSTER_SUBTOUR,
    "gsec-h2": CLUSTER_SUBTOUR,
    "gsec-pair": (*SUBTOUR[:3], "x(δ({3, 4, 5})) ≥ 2 y({1, 3}) − 2"),
    "mandatory-set": (orienteering(6, mandatory=[4]), WEAK_SUBTOUR, {}, "x(E({3, 4, 5})) ≤ y({3, 4, 5}) − 1"),
    "connectivity": (orienteering(), LONG_AND_SHORT, {"prize_to_beat": 3}, "x(δ({0, 1, 6})) ≥ 2"),
    "conditional": (
        orienteering(),
        LONG_AND_SHORT,
        {"prize_to_beat": 3},
        "x(E({0, 1, 6})) ≤ y({0, 1, 6}) − 1",
    ),
    "clique-gsec": (orienteering(5, conflicts=[(2, 3)]), HALF_TRIPS, {}, "x(δ({2, 3})) ≥ 2 y({2, 3})"),
    "blossom": BLOSSOM,
    "padberg-hong": BLOSSOM,
    "groetschel-holland": BLOSSOM,
    "blossom-exact": BLOSSOM,
    "two-matching": BLOSSOM,
    "threshold-matching": BLOSSOM,
    # The prism again, but each tooth is spread over two edges, so that only the shrunk graph shows it.
    "comb": (
        gtsp([0], [1], [2], [3, 6], [4, 7], [5, 8]),
        walks((0.5, [0, 1, 2, 0]), (0.25, [3, 4, 5, 3]), (0.25, [6, 7, 8, 6]))
        | walks((0.5, [3, 0, 6]), (0.5, [4, 1, 7]), (0.5, [5, 2, 8])),
        {},
        "x(δ({0, 1, 2})) + x(δ({0, 3, 6})) + x(δ({1, 4, 7})) + x(δ({2, 5, 8})) ≥ 10",
    ),
    "clique": (star(5), walks((0.5, [0, 1, 2, 0]), (0.5, [0, 3, 0])), {}, "y({1, 2, 3, 4}) ≤ 1"),
    "implied-conflict": (star(4), walks((0.75, [0, 1, 2, 0]), (0.25, [0, 3, 0])), {}, "y({1, 2}) ≤ 1"),
    "conflict-logical": (
        orienteering(5, end=4, conflicts=[(1, 2)]),
        walks((0.5, [1, 0, 3, 2]), (1, [3, 4])),
        {},
        "x[0, 1] + x[2, 3] ≤ y({1, 2})",
    ),
    "conflict-set": (orienteering(6, conflicts=[(3, 5)]), WEAK_SUBTOUR, {}, "x(E({3, 4, 5})) ≤ 1"),
    "edge-cover": (
        orienteering(5, 3),
        walks((0.9, [0, 1, 2, 3, 0]), (0.1, [0, 1, 4, 0])),
        {},
        "x({0–1, 1–2, 2–3, 0–3, 1–4, 0–4}) ≤ 3",
    ),
    "vertex-cover": (
        orienteering(5, prizes=[1, 4, 4, 1, 1], conflicts=[(1, 2)]),
        HALF_TRIPS,
        {"prize_bound": 8},
        "y({1, 2}) ≤ 1",
    ),
    "cycle-cover": (
        orienteering(7, 6),
        LONG_AND_SHORT,
        {"prize_to_beat": 2},
        "x({0–1, 1–2, 2–3, 3–4, 4–5, 0–6, 5–6}) ≤ y({0, 1, 2, 3, 4, 5, 6}) − 1",
    ),
    "path": (orienteering(7, 6), LONG_AND_SHORT, {}, "x({1–2, 2–3, 3–4, 4–5}) − x[5, 0] ≤ y({2, 3, 4})"),
    "random-path": (
        orienteering(4, 3),
        walks((0.9, [0, 1, 2, 3, 0]), (0.1, [0, 1, 0])),
        {},
        "x({0–1, 1–2, 0–3, 2–3}) ≤ 3",
    ),
    "enumeration": (
        orienteering(5, 3),
        HALF_TRIPS,
        {"prize_to_beat": 2},
        "x({0–1, 1–2, 2–3, 0–3, 1–4, 0–4}) ≤ y({0, 1, 2, 3, 4}) − 1",
    ),
}


# These two need more than a point of x and y, and have their cases in test_prizes.py.
@pytest.mark.parametrize("name", sorted(FAMILIES.keys() - {"prize-connectivity", "set-connectivity"}))
def test_finds_the_cut_on_a_point_built_for_it(name):
    problem, x, details, expected = BUILT[name]
    cuts = checked_cuts(FAMILIES[name], Case(problem), point_from(problem, x, **details))
    assert expected in [str(cut) for cut in cuts]


def test_blossom_at_a_level_below_one():
    """Padberg and Hong's rule alone sees one component here, since no edge has x = 1."""
    x = {edge: 0.9 * value for edge, value in PRISM.items()} | {(0, 6): 0.2}
    point = point_from(orienteering(7), x)
    assert max(violation(cut, point) for cut in FAMILIES["blossom"].separate(point)) == pytest.approx(0.7)


def test_cycle_cover_waits_until_going_out_and_back_is_beaten():
    assert not FAMILIES["cycle-cover"].separate(point_from(orienteering(7, 6), LONG_AND_SHORT))


def test_cycle_cover_of_a_path_needs_no_incumbent():
    problem = orienteering(5, 3, end=4)
    point = point_from(problem, walks((0.5, [0, 1, 2, 3, 4]), (0.5, [0, 1, 4])))
    (cut,) = checked_cuts(FAMILIES["cycle-cover"], Case(problem), point)
    assert not cut.conditional


def test_cycle_that_is_short_enough_one_way_is_no_cover():
    times = 1 - np.eye(7)
    times[3, 4] = 9
    assert not FAMILIES["cycle-cover"].separate(
        point_from(orienteering(7, 7, times), LONG_AND_SHORT, prize_to_beat=2)
    )


def test_edge_cover_of_two_edges_spares_the_trip_out_and_back():
    times = np.array([[0, 2, 0, 0], [2, 0, 3, 2], [0, 3, 0, 0], [0, 2, 0, 0]])
    point = point_from(orienteering(4, 4, times), walks((1, [0, 1, 2, 0])))
    assert not FAMILIES["edge-cover"].separate(point)


def test_enumeration_hands_over_the_route_before_its_cut():
    found, cut = enumeration.separate(point_from(orienteering(5, 3), HALF_TRIPS, prize_to_beat=2))
    assert sorted(found.tour) == [0, 1, 4]
    assert cut.conditional


def test_enumeration_says_nothing_about_another_objective():
    assert not list(enumeration.separate(point_from(orienteering(5, 3), HALF_TRIPS)))


def test_enumeration_that_runs_out_of_steps_gives_no_cut():
    size = 14
    x = {(u, v): 2 / (size - 1) for u in range(size) for v in range(u + 1, size)}
    items = enumeration.separate(point_from(orienteering(size), x, prize_to_beat=-math.inf, prize_bound=size))
    assert [type(item) for item in items] == [FoundRoute]
