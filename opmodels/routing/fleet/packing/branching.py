"""Branching that the pricer can follow: on visits, then on the link between two stops, then on arcs."""

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.engine.branching.node import BranchingRule, Node
from opmodels.engine.branching.variables import ReliabilityBranching
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.routing.model.route_model import routes_of

_LEAST_FRACTION = 0.02


class VisitBranching(ReliabilityBranching):
    """On y and the model's other whole numbers. Its trials solve the master without generating routes."""

    def candidates(self, lp: PricedLp) -> tuple[Ints, Floats]:
        columns, values = super().candidates(lp)
        distance = np.abs(values - values.round())[columns]
        return columns[(columns < lp.domain.first_priced) & (distance > _LEAST_FRACTION)], values


class LinkBranching(BranchingRule):
    """Two stops follow each other, in either order, or they do not.

    Barring just one of the two arcs gains nothing while a route can be turned round.
    """

    def split(self, lp: PricedLp, node: Node, point: Point) -> list[Node] | None:
        network = point.network
        flows = np.zeros((network.size, network.size))
        flows[point.tails, point.heads] = point.flows
        flows[network.depots] = flows[:, network.depots] = 0.0
        links = np.triu(flows + flows.T)
        firsts, seconds = (np.abs(links - 0.5) < 0.5 - _LEAST_FRACTION).nonzero()
        if not len(firsts):
            return None
        times = np.minimum(network.times[firsts, seconds], network.times[seconds, firsts])
        shares = links[firsts, seconds]
        best = int((np.minimum(shares, 1 - shares) * (times + times.mean() + 1e-300)).argmax())
        pair = np.array([firsts[best], seconds[best]], np.int64)
        apart = lp.domain.local_bounds()
        for column in routes_of(lp.domain.compiled).edge_columns(pair, pair[::-1]).tolist():
            apart = apart.plus(int(lp.domain.names[column]), 0.0, 0.0) if column >= 0 else apart
        linked = Cut([Term(-1.0, Kind.EDGES, pair)], -1.0, network.labels, conditional=True)
        return [Node(lp.bound, apart, node.depth + 1, node.cuts), node.under(linked, lp)]
