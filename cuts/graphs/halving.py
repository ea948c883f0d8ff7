"""A point's degree and subtour constraints modulo 2, and half of a sum of them as a cut.

A step with x = 1 gets no column. Where a sum has it an odd number of times, the subtour constraint of its two
ends joins the sum, which costs no slack. Likewise y[v] <= 1 joins where y[v] is odd and above one half.
"""

from functools import cached_property

import numpy as np

from opmodels._kernel import kernel, subkernel
from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.graphs.parity import System
from opmodels.cuts.graphs.tight_sets import tight_sets
from opmodels.cuts.point import INTEGRALITY_TOLERANCE
from opmodels.cuts.routes.cut import Cut, Kind, Term
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.support import MIN_VIOLATION, adjacency


class Constraints:
    """The rows are the degrees of ``nodes``, on arcs first leaving and then entering, and then the sets.

    It needs a depot and three nodes or more.

    Attributes
    ----------
    tails, heads, x
        The point's steps, which are its edges or arcs, with the one that closes a path.
    nodes
        The ends of the fractional steps.
    """

    def __init__(self, point: Point) -> None:
        self._point, support, network = point, point.support, point.network
        self.tails, self.heads, self.x = support.u, support.v, support.x
        if point.directed:
            self.tails, self.heads, self.x = point.tails, point.heads, point.flows
        if point.directed and not network.closed:
            self.tails, self.heads = np.append(self.tails, network.end), np.append(self.heads, network.start)
            self.x = np.append(self.x, 1.0)
        self._is_whole = np.abs(self.x - 1) <= INTEGRALITY_TOLERANCE
        self.nodes = np.union1d(self.tails[~self._is_whole], self.heads[~self._is_whole])
        self._steps = adjacency(network.size, self.tails, self.heads)
        # Of nodes that are visited alike, the LP is least willing to give up the one with the largest prize.
        self._ranking = np.lexsort((-network.most_prize, -point.visits.round(7)))

    @cached_property
    def _sets(self) -> tuple[Ints, Ints, Ints]:
        """Set s is ``members[first[s]:first[s + 1]]``, and its constraint has the node k in ``spared``."""
        point, size, y = self._point, self._point.network.size, self._point.visits
        tails, heads = self.tails[~self._is_whole], self.heads[~self._is_whole]
        u, v = np.divmod(np.unique(np.minimum(tails, heads) * size + np.maximum(tails, heads)), size)
        first, members = tight_sets(point.support, u, v)
        most_visited = self._ranking[np.minimum.reduceat(self._ranking.argsort()[members], first[:-1])]
        differ = np.minimum(y[u], y[v]) < 1 - INTEGRALITY_TOLERANCE
        pairs = np.column_stack((np.append(u, v[differ]), np.append(v, u[differ])))
        spared = pairs[:, 1].copy()
        for at in (pairs == point.network.start).any(axis=1).nonzero()[0].tolist():
            spared[at] = next(node for node in self._ranking.tolist() if node not in pairs[at])
        first = np.append(np.arange(0, pairs.size, 2), pairs.size + first)
        return first, np.append(pairs, members), np.append(spared, most_visited)

    def modulo_two(self) -> System:
        point, (first, members, spared), y = self._point, self._sets, self._point.visits
        weights = np.append(self.x * ~self._is_whole, np.minimum(y, 1 - y))
        is_column = weights > INTEGRALITY_TOLERANCE
        is_raised = np.append(self._is_whole, y > 0.5)
        count = len(self.nodes) * (1 + point.directed) + len(spared)
        degrees = np.diff(self._steps.first)
        room = 2 * count + int(degrees[self.nodes].sum() + degrees[members].sum()) + len(members)
        rows, variables, slacks = np.empty(room, np.int64), np.empty(room, np.int64), np.zeros(count)
        used = _list_entries(
            *(*self._steps, self.x, y, point.directed, self.nodes, first, members, spared),
            *(np.zeros(len(y), np.bool_), rows, variables, slacks),
        )
        rows, variables = rows[:used], variables[:used]
        odd = np.bincount(rows[is_raised[variables]], minlength=count) % 2 == 1
        kept = is_column[variables]
        columns = (np.cumsum(is_column) - 1)[variables[kept]]
        return System(rows[kept], columns, odd, slacks.clip(min=0.0), weights[is_column])

    def halved(self, terms: Bools) -> Cut | None:
        """Half the sum of the marked rows, rounded down and without long steps, if the point violates that.

        The nodes whose degrees are in the sum make a set H, with a term x(E(H)). All else is listed by step.
        """
        point, count, size = self._point, len(self.nodes), self._point.network.size
        leaving, entering = np.zeros((2, size), np.int64)
        degrees = count * (1 + point.directed)
        leaving[self.nodes], entering[self.nodes] = terms[:count], terms[degrees - count : degrees]
        ends, near, own = self._near
        on_x, on_y = leaving[ends[:, 0]] + entering[ends[:, 1]], -leaving - entering
        _add_sets(
            *(
                *near,
                *self._sets,
                terms[degrees:].nonzero()[0],
                ends,
                own[self._is_whole],
                point.network.start,
                self._ranking,
            ),
            *(np.zeros(size, np.bool_), on_x, on_y),
        )
        raised = (on_y & 1) * (point.visits > 0.5)
        on_x, on_y, rhs = on_x >> 1, (on_y + raised) >> 1, float(raised.sum() // 2)
        if on_x[own] @ self.x + on_y @ point.visits < rhs + MIN_VIOLATION:
            return None
        handle = leaving & entering
        on_x -= handle[ends[:, 0]] & handle[ends[:, 1]]
        kind = Kind.ARCS if point.directed else Kind.EDGES
        parts = [Term(1.0, Kind.INSIDE, handle.nonzero()[0])]
        parts += [Term(float(k), kind, ends[on_x == k].ravel()) for k in range(1, on_x.max() + 1)]
        parts += [
            Term(float(k), Kind.NODES, (on_y == k).nonzero()[0])
            for k in range(on_y.min(), on_y.max() + 1)
            if k
        ]
        return point.support.cut([part for part in parts if len(part.members)], rhs)

    @cached_property
    def _near(self) -> tuple[Ints, tuple[Ints, Ints, Ints], Ints]:
        """The point's steps and those between neighbours: their ends, their graph, and the former."""
        network, size = self._point.network, self._point.network.size
        near = np.hstack(network.neighbours)
        nodes, places = (near >= 0).nonzero()
        u, v = np.append(self.tails, nodes), np.append(self.heads, near[nodes, places])
        if self._point.directed:
            keys = np.append(u * size + v, v * size + u)
        else:
            keys = np.minimum(u, v) * size + np.maximum(u, v)
        distinct = np.unique(keys)
        tails, heads = np.divmod(distinct, size)
        own = distinct.searchsorted(keys[: len(self.x)])
        return np.column_stack((tails, heads)), adjacency(size, tails, heads), own


@kernel
def _list_entries(
    first_slot: Ints,
    neighbour: Ints,
    half: Ints,
    x: Floats,
    y: Floats,
    directed: bool,
    nodes: Ints,
    first: Ints,
    members: Ints,
    spared: Ints,
    inside: Bools,
    rows: Ints,
    variables: Ints,
    slacks: Floats,
) -> int:
    """The odd entries of each row, some of them twice. The variables are the steps, and then y."""
    used = row = 0
    for side in range(1 + directed):
        for node in nodes:
            for slot in range(first_slot[node], first_slot[node + 1]):
                if not directed or half[slot] & 1 == side:
                    rows[used], variables[used], used = row, half[slot] >> 1, used + 1
            if directed:
                rows[used], variables[used], used = row, len(x) + node, used + 1
            row += 1
    for number in range(len(spared)):
        own = members[first[number] : first[number + 1]]
        for node in own:
            inside[node] = True
        for node in own:
            for slot in range(first_slot[node], first_slot[node + 1]):
                if inside[neighbour[slot]] and half[slot] & 1 == 0:
                    rows[used], variables[used], used = row, half[slot] >> 1, used + 1
                    slacks[row] -= x[half[slot] >> 1]
            rows[used], variables[used], used = row, len(x) + node, used + 1
            slacks[row] += y[node]
        rows[used], variables[used], used = row, len(x) + spared[number], used + 1
        slacks[row] -= y[spared[number]]
        for node in own:
            inside[node] = False
        row += 1
    return used


@kernel
def _add_sets(
    first_slot: Ints,
    neighbour: Ints,
    half: Ints,
    first: Ints,
    members: Ints,
    spared: Ints,
    chosen: Ints,
    ends: Ints,
    whole: Ints,
    start: int,
    ranking: Ints,
    inside: Bools,
    on_x: Ints,
    on_y: Ints,
) -> None:
    """Add the constraints of the chosen sets, and then of the ends of each step in ``whole`` that is odd."""
    for number in chosen:
        own = members[first[number] : first[number + 1]]
        _add_set(first_slot, neighbour, half, own, spared[number], inside, on_x, on_y)
    for step in whole:
        if on_x[step] & 1:
            node, place = ends[step, 1], 0
            while (start == ends[step, 0] or start == ends[step, 1]) and (
                node == ends[step, 0] or node == ends[step, 1]
            ):
                node, place = ranking[place], place + 1
            _add_set(first_slot, neighbour, half, ends[step], node, inside, on_x, on_y)


@subkernel
def _add_set(
    first: Ints, neighbour: Ints, half: Ints, nodes: Ints, spared: int, inside: Bools, on_x: Ints, on_y: Ints
) -> None:
    for node in nodes:
        inside[node] = True
        on_y[node] -= 1
    on_y[spared] += 1
    for node in nodes:
        for slot in range(first[node], first[node + 1]):
            on_x[half[slot] >> 1] += inside[neighbour[slot]] and half[slot] & 1 == 0
    for node in nodes:
        inside[node] = False
