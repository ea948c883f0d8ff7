"""Branching on cuts (Fischetti, Salazar and Toth 1997, Section 5.4).

A cycle crosses any cut an even number of times, so x(δ(S)) <= 2 or x(δ(S)) >= 4. S is a stretch of the
incumbent, with its clusters, that the point crosses about three times.
"""

import numpy as np

from opmodels._types import Ints
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.engine.branching.node import BranchingRule, Node
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.routing.run import RouteRun

_MARGIN = 0.2
_MOST_CANDIDATES = 100


class CrossingBranching(BranchingRule):
    def __init__(self, run: RouteRun) -> None:
        self._run = run

    def split(self, lp: PricedLp, node: Node, point: Point) -> list[Node] | None:
        tour = None if point.is_integer else self._run.tour
        sides = None if tour is None else crossing_disjunction(point, tour)
        return None if sides is None else [node.under(side, lp) for side in sides]


def crossing_disjunction(point: Point, tour: Ints) -> tuple[Cut, Cut] | None:
    """The two sides, for the stretch that is dearest to cross four times; None if no stretch suits."""
    network, support, stops = point.network, point.support, len(tour)
    place = np.full(network.size, stops)
    place[tour] = np.arange(stops)
    if network.exactly_one:
        for node in tour.tolist():
            place[network.clusters[network.cluster_of[node]]] = place[node]
    flows = np.zeros((stops + 2, stops + 2))
    np.add.at(flows, (place[support.u] + 1, place[support.v] + 1), support.x)
    sums = (flows + flows.T).cumsum(axis=0).cumsum(axis=1)
    first, end = np.triu_indices(stops + 1, k=2)
    within = sums[end, end] - 2 * sums[first, end] + sums[first, first]
    crossing = sums[end, -1] - sums[first, -1] - within
    suitable = ((np.abs(crossing - 3) <= 1 - _MARGIN) & (end - first <= stops - 2)).nonzero()[0]
    if not len(suitable):
        return None
    suitable = suitable[np.argsort(np.abs(crossing[suitable] - 3), kind="stable")[:_MOST_CANDIDATES]]

    after, times = np.roll(tour, -1), network.edge_times
    legs = np.nan_to_num(times[tour, after], posinf=0.0)
    exchange = times[np.ix_(tour, tour)] + times[np.ix_(after, after)] - legs[:, None] - legs

    def cheapest_exchange(at: int) -> float:
        outside = np.arange(end[at], first[at] + stops - 1) % stops
        return float(exchange[first[at] : end[at] - 1, outside].min())

    best = max(suitable.tolist(), key=cheapest_exchange)
    nodes = ((first[best] <= place) & (place < end[best])).nonzero()[0]
    return (
        support.cut([Term(-1.0, Kind.CROSSING, nodes)], -4.0, conditional=True),
        support.cut([Term(1.0, Kind.CROSSING, nodes)], 2.0, conditional=True),
    )
