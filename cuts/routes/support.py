"""The support graph on which one set of cycle cuts serves tours and paths, edges and arcs."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from opmodels._kernel import kernel
from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.target import PrizeTarget
from opmodels.problems.network import Network

# Built-in separators return a cut only if it is violated by more than this.
MIN_VIOLATION = 1e-5


class Adjacency(NamedTuple):
    """Node v has the slots ``first[v]:first[v + 1]``.

    A slot leads to ``neighbour[slot]`` over the edge ``half[slot] // 2``. The half is even where the slot's
    own node is the edge's tail, so ``half ^ 1`` is the same edge seen from its other end.
    """

    first: Ints
    neighbour: Ints
    half: Ints


def adjacency(size: int, tails: Ints, heads: Ints) -> Adjacency:
    first, neighbour, half = (
        np.zeros(length, np.int64) for length in (size + 2, 2 * len(tails), 2 * len(tails))
    )
    _fill_adjacency(np.ascontiguousarray(tails), np.ascontiguousarray(heads), first, neighbour, half)
    return Adjacency(first[:-1], neighbour, half)


@kernel
def _fill_adjacency(tails: Ints, heads: Ints, first: Ints, neighbour: Ints, half: Ints) -> None:
    for edge in range(len(tails)):
        first[tails[edge] + 2] += 1
        first[heads[edge] + 2] += 1
    for node in range(2, len(first)):
        first[node] += first[node - 1]
    for edge in range(len(tails)):
        for side in range(2):
            node = heads[edge] if side else tails[edge]
            slot = first[node + 1]
            first[node + 1] += 1
            neighbour[slot] = tails[edge] + heads[edge] - node
            half[slot] = 2 * edge + side


@kernel
def _find_nearest(times: Floats, cluster_of: Ints, y: Floats, visited: Ints, nearest: Ints) -> None:
    for node in range(len(y)):
        if y[node] <= 0:
            least, nearest[node] = np.inf, visited[0]
            for other in visited:
                if cluster_of[other] == cluster_of[node] and min(times[node, other], 1e308) < least:
                    least, nearest[node] = min(times[node, other], 1e308), other


class _Flows(Protocol):
    """What the support graph reads of a point."""

    network: Network
    tails: Ints
    heads: Ints
    flows: Floats
    visits: Floats
    directed: bool
    prize_to_beat: float
    target: PrizeTarget | None


class Support:
    """Edges ``u[e] < v[e]`` with values ``x[e] > 0``, and node values ``y``, all by position.

    The two arcs of an edge are added up. A path is closed by adding 1 to the edge between its start and its
    end, at no time, so every route is a cycle here; :meth:`cut` translates a cut back.

    Routes of fewer than three nodes need care. A route of two nodes, and a path straight from start to end,
    has x = 2 on an edge marked in ``doubled``. A route of one node has y = 1 and no edge there. Once
    ``short_routes_beaten`` holds, a conditional cut may ignore them all.

    Attributes
    ----------
    closing
        The edge that closes a path, or -1.
    """

    def __init__(self, point: _Flows) -> None:
        network = self.network = point.network
        self.size = network.size
        self.y = point.visits
        tails, heads, flows = point.tails, point.heads, point.flows
        if not network.closed:
            tails, heads = np.append(tails, network.start), np.append(heads, network.end)
            flows = np.append(flows, 1.0)
        self.u: Ints = np.minimum(tails, heads)
        self.v: Ints = np.maximum(tails, heads)
        self.x = flows
        self.closing = -1
        if point.directed or not network.closed:
            keys, edge_of = np.unique(self.u * self.size + self.v, return_inverse=True)
            self.u, self.v = np.divmod(keys, self.size)
            self.x = np.bincount(edge_of, flows, len(keys)).astype(np.float64)
            self.closing = -1 if network.closed else int(edge_of[-1])
        self.short_routes_beaten = (
            network.maximises_prize and point.prize_to_beat >= network.best_short_prize
        ) or (point.target is not None and point.target.rules_out_short_routes(network))

    @cached_property
    def adjacency(self) -> Adjacency:
        return adjacency(self.size, self.u, self.v)

    @cached_property
    def doubled(self) -> Bools:
        """Marks the edges on which a feasible route may have x = 2."""
        doubled = self.network.may_double(self.u, self.v)
        if self.closing >= 0:
            doubled[self.closing] = True
        return doubled

    @cached_property
    def nearest_visited(self) -> Ints:
        """For each node the nearest with y > 0, itself if it can be. In a GTSP, of its own cluster."""
        network = self.network
        nearest = np.arange(self.size)
        _find_nearest(network.edge_times, network.cluster_of, self.y, (self.y > 0).nonzero()[0], nearest)
        return nearest

    def cut(self, terms: Sequence[Term], rhs: float, conditional: bool = False) -> Cut:
        """The model's cut for ``sum of terms <= rhs`` on this graph, where a path's closing edge counts."""
        if self.closing >= 0:
            rhs -= sum(term.coefficient * self._counts_closing_edge(term) for term in terms)
        return Cut(terms, rhs, self.network.labels, conditional)

    def _counts_closing_edge(self, term: Term) -> bool:
        if term.kind > Kind.ARCS:
            return False
        start, end = self.network.start, self.network.end
        members = term.members.tolist()
        if term.kind <= Kind.LEAVING:
            has_start, has_end = start in members, end in members
            return (has_start and has_end, has_start != has_end, has_end and not has_start)[term.kind]
        pairs = set(zip(members[::2], members[1::2], strict=True))
        return (end, start) in pairs or (term.kind == Kind.EDGES and (start, end) in pairs)
