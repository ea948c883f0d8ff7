"""The solution of a relaxation, as separators see it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from opmodels._types import Floats, Ints, Label
from opmodels.cuts.point import INTEGRALITY_TOLERANCE, ModelPoint
from opmodels.cuts.routes.cut import Kind
from opmodels.cuts.routes.support import Support
from opmodels.cuts.routes.target import PrizeTarget
from opmodels.problems import Problem
from opmodels.problems.network import Network

if TYPE_CHECKING:
    import networkx as nx

# NetworkX compares flows with ==, and returns a wrong side of a minimum cut after a rounding error.
# Multiples of this add up without one.
_CAPACITY_UNIT = 2.0**-40
_FADED = 1e-3  # A mean of points forgets lesser values, so that its graph stays sparse.


class _EdgeValues(dict[tuple[Label, Label], float]):
    """Holds the positive values. Any other edge reads as zero, and an undirected one in either order."""

    directed = False

    def __missing__(self, edge: tuple[Label, Label]) -> float:
        return 0.0 if self.directed else self.get((edge[1], edge[0]), 0.0)


@dataclass(eq=False, repr=False)
class Point(ModelPoint):
    """Values of x and y, by label in ``x``, ``y`` and ``graph``. The arrays hold them by position.

    Attributes
    ----------
    directed
        Whether ``x`` is on arcs.
    tails, heads, flows
        The edges or arcs with a positive x, and that x.
    visits
        y by position.
    prize_to_beat, prize_bound
        Only routes with a prize above the first are still of interest, and none has more than the second.
        They are infinite unless the objective is the stock prize.
    target
        What a route must collect to be of interest, whatever the objective, if that can be said.
    best_tour
        The incumbent by position.
    set_variables
        For each variable z that is zero unless a set of nodes is visited, and at most 1: its column and the
        set.
    knapsacks
        For each row that limits a weighted sum of y: the weights by position, and the capacity.
    values
        Of all columns but x.
    """

    network: Network
    tails: Ints
    heads: Ints
    flows: Floats
    visits: Floats
    directed: bool = False
    prize_to_beat: float = -math.inf
    prize_bound: float = math.inf
    target: PrizeTarget | None = None
    best_tour: Ints | None = None
    set_variables: Sequence[tuple[int, Ints]] = ()
    knapsacks: Sequence[tuple[Floats, float]] = ()

    @classmethod
    def from_values(
        cls,
        problem: Problem,
        x: Mapping[tuple[Label, Label], float],
        y: Mapping[Label, float] | None = None,
        *,
        directed: bool = False,
    ) -> "Point":
        """A point of your own, to try a separator on or to draw. What is left out is zero.

        Without ``y``, it follows from the degrees, and is 1 at the start and the end.
        """
        network = Network(problem)
        known = network.problem._known
        positive = {edge: value for edge, value in x.items() if value > 0}
        ends = network.positions([known(node, "in x,") for u, v in positive for node in (u, v)])
        flows = np.array(list(positive.values()), dtype=np.float64)
        visits = np.zeros(network.size)
        if y is not None:
            visits[network.positions([known(node, "in y,") for node in y])] = list(y.values())
        else:
            np.add.at(visits, ends, np.repeat(flows, 2) / 2)
            visits[network.depots] = 1.0
        return cls(network, ends[::2].copy(), ends[1::2].copy(), flows, visits, directed)

    def __repr__(self) -> str:
        kind = "integer" if self.is_integer else "fractional"
        edges = f"{len(self.flows)} {'arcs' if self.directed else 'edges'}"
        return f"<{kind} point on {np.count_nonzero(self.visits)} nodes and {edges}>"

    def __str__(self) -> str:
        """The positive x and y, those of equal value on one line."""
        link = "→" if self.directed else "–"
        lines = []
        for name, values in (("x", {f"{u}{link}{v}": x for (u, v), x in self.x.items()}), ("y", self.y)):
            places: dict[str, list[str]] = {}
            for place, value in sorted(values.items(), key=lambda item: -item[1]):
                if value:
                    places.setdefault(f"{value:.4g}", []).append(str(place))
            lines += [f"{name} = {value} on {', '.join(members)}" for value, members in places.items()]
        return "\n".join(lines) or "x = 0 and y = 0 everywhere"

    @property
    def problem(self) -> Problem:
        return self.network.problem

    @cached_property
    def x(self) -> Mapping[tuple[Label, Label], float]:
        """The positive x by pair of labels. Other pairs read as zero."""
        labels = self.network.labels
        ends = zip(self.tails.tolist(), self.heads.tolist(), self.flows.tolist(), strict=True)
        values = _EdgeValues(((labels[tail], labels[head]), flow) for tail, head, flow in ends)
        values.directed = self.directed
        return values

    @cached_property
    def y(self) -> Mapping[Label, float]:
        return dict(zip(self.network.labels, self.visits.tolist(), strict=True))

    @property
    def graph(self) -> "nx.Graph[Label]":
        """A fresh, undirected support graph. Nodes carry ``y``; edges carry x as ``x`` and ``capacity``."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(node for node, visit in self.y.items() if visit > 0)
        for (u, v), flow in self.x.items():
            both_ways = flow + (graph.edges[u, v]["x"] if graph.has_edge(u, v) else 0.0)
            graph.add_edge(u, v, x=both_ways, capacity=round(both_ways / _CAPACITY_UNIT) * _CAPACITY_UNIT)
        nx.set_node_attributes(graph, self.y, "y")
        return graph

    @cached_property
    def is_integer(self) -> bool:
        """Whether all of x and y are whole numbers."""
        if self.whole is not None:
            return self.whole
        numbers = np.concatenate((self.flows, self.visits))
        return bool(np.abs(numbers - np.round(numbers)).max() <= INTEGRALITY_TOLERANCE)

    def _value_in(self, column: int) -> float:
        return (
            float(self.values[column])
            if column < len(self.values)
            else self.x[self.variables[column].index()]
        )

    @cached_property
    def support(self) -> Support:
        """The point as a weighted, undirected graph of cycles, shared by the built-in separators."""
        return Support(self)

    def _blended(self, earlier: Self, share: float) -> Self:
        size = self.network.size
        steps = np.append(self.tails * size + self.heads, earlier.tails * size + earlier.heads)
        steps, step_of = np.unique(steps, return_inverse=True)
        flows = np.zeros(len(steps))
        np.add.at(flows, step_of, np.append((1 - share) * self.flows, share * earlier.flows))
        visits = (1 - share) * self.visits + share * earlier.visits
        visits[visits < _FADED] = 0.0
        tails, heads = np.divmod(steps, size)
        kept = (flows >= _FADED) & (visits[tails] > 0) & (visits[heads] > 0)
        return replace(
            self, tails=tails[kept], heads=heads[kept], flows=flows[kept], visits=visits, whole=False
        )

    def value_of(self, kind: Kind, members: Ints) -> float:
        if kind == Kind.NODES:
            return float(self.visits[members].sum())
        if kind == Kind.COLUMNS:
            return float(self.values[members].sum())
        size = self.network.size
        if kind in (Kind.EDGES, Kind.ARCS):
            wanted = members[::2] * size + members[1::2]
            if kind == Kind.EDGES:
                wanted = np.concatenate((wanted, members[1::2] * size + members[::2]))
            return float(self.flows @ (wanted == (self.tails * size + self.heads)[:, None]).sum(axis=1))
        inside = np.zeros(size, dtype=np.bool_)
        inside[members] = True
        tail_in, head_in = inside[self.tails], inside[self.heads]
        return float(self.flows[(tail_in & head_in, tail_in ^ head_in, tail_in & ~head_in)[kind]].sum())
