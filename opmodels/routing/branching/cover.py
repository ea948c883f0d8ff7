"""Branch cover cuts (Fischetti, Salazar and Toth 1998, Section 5.3).

With T the edges of the support graph, ``x(T) <= y(V(T)) - 1`` removes the point and every route within T.
The tree adds a few of these at each node before it branches, and searches the union of all those graphs last.
"""

from dataclasses import replace

import numpy as np

from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.cuts.statistics import FamilyStatistics
from opmodels.engine.branching.node import BranchingRule, Node
from opmodels.engine.lp.domain import Bounds, Domain
from opmodels.engine.lp.relaxation import PricedLp
from opmodels.routing.model.route_model import routes_of
from opmodels.routing.run import RouteRun

COVERS_A_NODE = 5


class BranchCovers(BranchingRule):
    def __init__(self, run: RouteRun) -> None:
        self._run, self._postpones = run, True
        self._covered = np.zeros((run.network.size,) * 2, dtype=np.bool_)

    @property
    def postpones(self) -> bool:
        return self._postpones

    def split(self, lp: PricedLp, node: Node, point: Point) -> list[Node] | None:
        # A cover puts routes off until the end, and a search without one can prune nothing.
        if point.is_integer or not self._postpones or node.repeats >= COVERS_A_NODE or self._run.tour is None:
            return None
        counts = self._run.statistics.families.setdefault("branch-cover", FamilyStatistics())
        counts.calls = counts.successes = counts.cuts = counts.cuts + 1
        return [replace(node.under(self.cover(point), lp), repeats=node.repeats + 1)]

    def cover(self, point: Point) -> Cut:
        network, support = point.network, point.support
        self._covered[support.u, support.v] = self._covered[support.v, support.u] = True
        # The cut needs every route to visit one of its nodes.
        nodes = np.unique(np.concatenate((support.u, support.v, network.required_set)))
        edges = np.column_stack((support.u, support.v)).ravel()
        return support.cut(
            [Term(1.0, Kind.EDGES, edges), Term(-1.0, Kind.NODES, nodes)], -1.0, conditional=True
        )

    def postponed(self, domain: Domain) -> Bounds:
        """Bounds that leave only the covered edges."""
        self._postpones, compiled = False, routes_of(domain.compiled)
        outside = compiled.first_edge + (~self._covered[compiled.tails, compiled.heads]).nonzero()[0]
        return Bounds(domain.names[outside], np.zeros(len(outside)), np.zeros(len(outside)))
