"""Cuts in flat arrays, and the kernels that turn them into coefficients on any set of edges."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from opmodels._kernel import frugal_kernel, subkernel
from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.routes.cut import Cut, Kind
from opmodels.cuts.routes.point import Point
from opmodels.cuts.routes.support import adjacency
from opmodels.cuts.store import Rows, put, spread

_INSIDE, _CROSSING, _LEAVING, _EDGES, _ARCS, _NODES, _COLUMNS = map(int, Kind)
# The degree equations give a set term three equal forms: over E(S), over δ(S), and over E(V \ S).
SPARSEST, LITERAL, _OVER_INSIDE, _OVER_CROSSING, _OVER_OUTSIDE = range(-1, 4)
_SHORT_ROW = 12
_Arrays = tuple[Any, ...]


class Columns(NamedTuple):
    """Where the variables are: y[v] in column v, and x of a slot's edge in ``column[slot]``.

    The degree of v is ``2 (y[v] - stay[v]) - open_ends[v]``, with ``stay[v]`` in ``stay_column[v]`` or
    absent. ``outward`` marks the slots at an edge's tail.
    """

    first: Ints
    neighbour: Ints
    column: Ints
    outward: Bools
    stay_column: Ints
    open_ends: Floats

    @classmethod
    def of(
        cls, tails: Ints, heads: Ints, edge_columns: Ints, stay_column: Ints, open_ends: Floats
    ) -> "Columns":
        first, neighbour, half = adjacency(len(stay_column), tails, heads)
        return cls(first, neighbour, edge_columns[half >> 1], half & 1 == 0, stay_column, open_ends)


class PairSums(NamedTuple):
    """A sum of cuts, as the coefficient of any step from u to v.

    That is ``at_tail[u] + at_head[v]``, plus ``weights[s]`` for each set s that holds both, plus the
    ``step_weights`` of the steps from u to v that are listed. Set s is ``members[first[s]:first[s + 1]]``.
    """

    at_tail: Floats
    at_head: Floats
    first: Ints
    members: Ints
    weights: Floats
    step_tails: Ints
    step_heads: Ints
    step_weights: Floats


class RouteStore:
    """The store of a routing model.

    With ``rewrites``, the degree equations bring a cut to its sparsest form.
    """

    def __init__(self, rewrites: bool) -> None:
        self._rewrites = rewrites
        self._viewed: tuple[Point, Columns, Floats] | None = None
        self.cuts: list[Cut] = []
        self._term_count = self._member_count = 0
        self._first_term, self._first_member = np.zeros(64, np.int64), np.zeros(64, np.int64)
        self._kinds, self._members = np.zeros(64, np.int64), np.zeros(64, np.int64)
        self._weights, self._rhs = np.zeros(64), np.zeros(64)

    def extend(self, cuts: Sequence[Cut]) -> Ints:
        """Store the cuts and return their numbers."""
        start = len(self.cuts)
        self.cuts += cuts
        terms = [term for cut in cuts for term in cut.terms]
        term_ends = self._term_count + np.cumsum([len(cut.terms) for cut in cuts], dtype=np.int64)
        self._first_term = put(self._first_term, start + 1, term_ends)
        self._rhs = put(self._rhs, start, [cut.rhs for cut in cuts])
        if terms:
            weights, kinds, members = zip(*terms, strict=True)
            member_ends = self._member_count + np.cumsum([len(part) for part in members])
            self._weights = put(self._weights, self._term_count, weights)
            self._kinds = put(self._kinds, self._term_count, kinds)
            self._first_member = put(self._first_member, self._term_count + 1, member_ends)
            self._members = put(self._members, self._member_count, np.concatenate(members))
            self._term_count, self._member_count = int(term_ends[-1]), int(member_ends[-1])
        return np.arange(start, len(self.cuts))

    def open_forms(self, count: int) -> Ints:
        return np.full(count, SPARSEST if self._rewrites else LITERAL)

    def violations(self, numbers: Ints, point: Point) -> Floats:
        if self._viewed is None or self._viewed[0] is not point:
            size = point.network.size
            others = point.values if len(point.values) else point.visits
            edge_columns = np.arange(len(others), len(others) + len(point.flows))
            columns = Columns.of(point.tails, point.heads, edge_columns, np.full(size, -1), np.zeros(size))
            self._viewed = point, columns, np.concatenate((others, point.flows))
        _, columns, values = self._viewed
        sums = np.ones(len(numbers))
        _sweep(*self._layout(columns), numbers, np.full(len(numbers), LITERAL), sums, values, False)
        return sums - self._rhs[numbers]

    def add_multiples(
        self, numbers: Ints, forms: Ints, factors: Floats, layout: Columns, total: Floats
    ) -> None:
        """Add to ``total``, by column, each cut's coefficients times its factor."""
        _sweep(*self._layout(layout), numbers, forms, factors.copy(), total, True)

    def pair_sums(self, numbers: Ints, forms: Ints, factors: Floats, size: int) -> PairSums:
        """What :meth:`add_multiples` adds to the edges, without a list of them."""
        terms, cut_of = spread(self._first_term, numbers)
        kinds, forms, weights = self._kinds[terms], forms[cut_of], self._weights[terms] * factors[cut_of]
        is_set = kinds <= _LEAVING
        places, set_of = spread(self._first_member, terms[is_set])
        members, kind, form = self._members[places], kinds[is_set], forms[is_set]
        on_both = weights[is_set] * np.array([1.0, -2.0, -1.0])[kind]
        # With a and b for the two ends being in S, E(S) is ab, δ(S) is a + b - 2ab, δ⁺(S) is a - ab, and
        # E(V \ S) is 1 - a - b + ab.
        form = np.where(form == LITERAL, np.where(kind == _INSIDE, _OVER_INSIDE, _OVER_CROSSING), form)
        on_end = -on_both * (form - _OVER_INSIDE) / 2
        on_tail, on_head = np.where(kind == _LEAVING, -on_both, on_end), on_end * (kind != _LEAVING)
        on_all = on_both[(form == _OVER_OUTSIDE) & (kind != _LEAVING)].sum()
        listed = np.append((kinds == _EDGES).nonzero()[0], (kinds == _ARCS).nonzero()[0])
        places, term_of = spread(self._first_member, terms[listed])
        ends, on_steps = self._members[places].reshape(-1, 2), weights[listed][term_of[::2]]
        undirected = int((kinds[listed][term_of[::2]] == _EDGES).sum())
        at_tail, at_head = np.full(size, on_all), np.zeros(size)
        at_tail += np.bincount(members, on_tail[set_of], size)
        at_head += np.bincount(members, on_head[set_of], size)
        first = set_of.searchsorted(np.arange(len(kind) + 1))
        tails, heads = np.concatenate((ends, ends[:undirected, ::-1])).T
        on_steps = np.append(on_steps, on_steps[:undirected])
        return PairSums(at_tail, at_head, first, members, on_both, tails, heads, on_steps)

    def rows(self, numbers: Ints, forms: Ints, layout: Columns, width: int) -> Rows:
        """The cuts as rows. Each form that is SPARSEST is replaced, in place, by the one chosen."""
        first = np.zeros(len(numbers) + 1, np.int64)
        room = 1000 * len(numbers)
        while True:
            rows = Rows(first, np.empty(room, np.int64), np.empty(room), self._rhs[numbers])
            if _fill_rows(
                *self._layout(layout),
                numbers,
                forms,
                np.zeros(width),
                first,
                rows.columns,
                rows.values,
                rows.upper,
            ):
                return Rows(first, rows.columns[: first[-1]], rows.values[: first[-1]], rows.upper)
            room *= 4

    def _layout(self, columns: Columns) -> tuple[_Arrays, _Arrays, Bools]:
        cuts = (self._first_term, self._kinds, self._weights, self._first_member, self._members)
        return cuts, tuple(columns), np.zeros(len(columns.stay_column), dtype=np.bool_)


@subkernel
def _visit(
    cuts: _Arrays,
    columns: _Arrays,
    marked: Bools,
    cut: int,
    form: int,
    factor: float,
    vector: Floats,
    add: bool,
) -> float:
    """Add ``factor`` times a cut's row to ``vector`` and return its constant, or take their product."""
    first_term, kinds, weights, first_member, members = cuts
    first, neighbour, column, outward, stay_column, open_ends = columns
    result = 0.0
    for term in range(first_term[cut], first_term[cut + 1]):
        kind, weight = kinds[term], factor * weights[term]
        begin, end = first_member[term], first_member[term + 1]
        if kind >= _NODES:
            for index in range(begin, end):
                if add:
                    vector[members[index]] += weight
                else:
                    result += weight * vector[members[index]]
            continue
        if kind >= _EDGES:
            for index in range(begin, end, 2):
                for slot in range(first[members[index]], first[members[index] + 1]):
                    if neighbour[slot] == members[index + 1] and (kind == _EDGES or outward[slot]):
                        if add:
                            vector[column[slot]] += weight
                        else:
                            result += weight * vector[column[slot]]
            continue
        for index in range(begin, end):
            marked[members[index]] = True
        # With deg(S) = 2 x(E(S)) + x(δ(S)), the term becomes a sum over other edges plus degrees.
        over, side, degree_inside, degree_outside = kind, True, 0.0, 0.0
        if kind == _INSIDE and form == _OVER_CROSSING:
            over, degree_inside, weight = _CROSSING, weight / 2, -weight / 2
        elif kind == _INSIDE and form == _OVER_OUTSIDE:
            side, degree_inside, degree_outside = False, weight / 2, -weight / 2
        elif kind == _CROSSING and form == _OVER_INSIDE:
            over, degree_inside, weight = _INSIDE, weight, -2 * weight
        elif kind == _CROSSING and form == _OVER_OUTSIDE:
            over, side, degree_outside, weight = _INSIDE, False, weight, -2 * weight
        if over == _CROSSING and 2 * (end - begin) > len(marked):
            side = False
        is_local = side and degree_outside == 0
        for index in range(end - begin if is_local else len(marked)):
            node = members[begin + index] if is_local else index
            degrees = degree_inside if marked[node] else degree_outside
            if degrees != 0:
                vector[node] += 2 * degrees
                result -= open_ends[node] * degrees
                if stay_column[node] >= 0:
                    vector[stay_column[node]] -= 2 * degrees
            if marked[node] != side:
                continue
            for slot in range(first[node], first[node + 1]):
                same_side = marked[neighbour[slot]] == side
                if same_side == (over == _INSIDE) and (over == _CROSSING or outward[slot]):
                    if add:
                        vector[column[slot]] += weight
                    else:
                        result += weight * vector[column[slot]]
        for index in range(begin, end):
            marked[members[index]] = False
    return result


@frugal_kernel
def _sweep(
    cuts: _Arrays,
    columns: _Arrays,
    marked: Bools,
    numbers: Ints,
    forms: Ints,
    factors: Floats,
    vector: Floats,
    add: bool,
) -> None:
    for row in range(len(numbers)):
        factors[row] = _visit(cuts, columns, marked, numbers[row], forms[row], factors[row], vector, add)


@frugal_kernel
def _fill_rows(
    cuts: _Arrays,
    columns: _Arrays,
    marked: Bools,
    numbers: Ints,
    forms: Ints,
    dense: Floats,
    first: Ints,
    indices: Ints,
    values: Floats,
    upper: Floats,
) -> bool:
    """False if the rows outgrow ``indices``."""
    add = len(dense) > 0  # Always true; a literal would make Numba compile _visit a second time.
    for row in range(len(numbers)):
        if forms[row] == SPARSEST:
            fewest = len(dense) + 1
            for form in range(_OVER_INSIDE, _OVER_OUTSIDE + 1):
                _visit(cuts, columns, marked, numbers[row], form, 1.0, dense, add)
                count = 0
                for index in range(len(dense)):
                    count += dense[index] != 0
                    dense[index] = 0.0
                if count < fewest:
                    fewest, forms[row] = count, form
                if count < _SHORT_ROW:
                    break
        upper[row] -= _visit(cuts, columns, marked, numbers[row], forms[row], 1.0, dense, add)
        end = first[row]
        for index in range(len(dense)):
            if dense[index] != 0:
                if end == len(indices):
                    return False
                indices[end], values[end], dense[index] = index, dense[index], 0.0
                end += 1
        first[row + 1] = end
    return True
