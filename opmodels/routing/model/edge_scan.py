"""The reduced cost of every pair of nodes, one row at a time, so that no more than a row is held.

Each term of a cut on a set S gives the pair u, v a coefficient that depends only on which of the two are in
S. So the sum over all cuts is a number for u, a number for v, and a weight for each set that holds both. The
rows come in an order in which neighbours are in much the same sets, so that this last sum changes little.
"""

from typing import Any, NamedTuple

import numpy as np

from opmodels._kernel import kernel
from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.routes.store import PairSums
from opmodels.cuts.routes.support import adjacency


class Scan(NamedTuple):
    """``least`` is the sum of the negative reduced costs. The arrays list the pairs that were asked for."""

    least: float
    keys: Ints
    reduced: Floats


class Pairs(NamedTuple):
    """The pairs to scan. The key of u, v is ``u * size + v``.

    Attributes
    ----------
    times, longest
        A pair that takes longer is left out.
    directed
        If not, u is less than v.
    group
        Two nodes of one group are no pair.
    taken
        The sorted keys of other pairs that are left out.
    order
        The nodes, with those that are near each other together.
    """

    times: Floats
    longest: float
    directed: bool
    group: Ints
    taken: Ints
    order: Ints


def scan(
    pairs: Pairs, sums: PairSums, per_time: float, usable: Bools, below: float, per_node: int, most: int
) -> Scan | None:
    """Those between usable nodes whose ``sums + per_time * time`` is below a limit; None if over ``most``.

    Of the pairs with one tail, only the least ``per_node`` are listed. The shorter wins a tie.
    """
    size = len(usable)
    set_of = np.repeat(np.arange(len(sums.weights)), np.diff(sums.first))
    by_node, by_tail = _grouped(size, sums.members), _grouped(size, sums.step_tails)
    keys, reduced, least = np.empty(most, np.int64), np.empty(most), np.zeros(1)
    arguments: tuple[Any, ...] = (
        *(pairs.times, pairs.longest, pairs.directed, pairs.group, pairs.order[usable[pairs.order]]),
        *(pairs.taken.searchsorted(np.arange(size + 1) * size), pairs.taken),
        *(sums.at_tail, np.where(usable, sums.at_head, np.inf), per_time),
        *(sums.first, sums.members, sums.weights, by_node[0], set_of[by_node[1]]),
        *(by_tail[0], sums.step_heads[by_tail[1]], sums.step_weights[by_tail[1]]),
        *(below, per_node, keys, reduced, least),
        *(np.full(len(sums.weights), -2), np.zeros((2, size))),
    )
    count = _scan(*arguments)
    return None if count < 0 else Scan(float(least[0]), keys[:count], reduced[:count])


def _grouped(size: int, nodes: Ints) -> tuple[Ints, Ints]:
    """Node v stands in ``nodes`` at the places ``places[first[v]:first[v + 1]]``."""
    first, _, half = adjacency(size + 1, nodes, np.full(len(nodes), size))
    return first, half[: len(nodes)] >> 1


@kernel
def _scan(
    times: Floats,
    longest: float,
    directed: bool,
    group: Ints,
    tails: Ints,
    first_taken: Ints,
    taken: Ints,
    at_tail: Floats,
    at_head: Floats,
    per_time: float,
    first_member: Ints,
    members: Ints,
    weights: Floats,
    first_set: Ints,
    sets: Ints,
    first_step: Ints,
    step_heads: Ints,
    step_weights: Floats,
    below: float,
    per_node: int,
    keys: Ints,
    reduced: Floats,
    least: Floats,
    held_at: Ints,
    work: Floats,
) -> int:
    size, count, limit = len(times), 0, max(below, 0.0)
    shared, row = work[0], work[1]
    for turn in range(len(tails)):
        u = tails[turn]
        for slot in range(first_set[u], first_set[u + 1]):
            held = sets[slot]
            if held_at[held] != turn - 1:
                for index in range(first_member[held], first_member[held + 1]):
                    shared[members[index]] += weights[held]
            held_at[held] = turn
        before = tails[max(turn - 1, 0)]
        for slot in range(first_set[before], first_set[before + 1]):
            held = sets[slot]
            if held_at[held] != turn:
                for index in range(first_member[held], first_member[held + 1]):
                    shared[members[index]] -= weights[held]
        begin = 0 if directed else u + 1
        time, part, heads, common = times[u, begin:], row[begin:], at_head[begin:], shared[begin:]
        own = at_tail[u]
        for index in range(len(part)):
            part[index] = own + heads[index] + common[index] + per_time * time[index]
        for slot in range(first_step[u], first_step[u + 1]):
            row[step_heads[slot]] += step_weights[slot]
        for slot in range(first_taken[u], first_taken[u + 1]):
            row[taken[slot] - u * size] = np.inf
        start = count
        for index in range(len(part)):
            value = part[index]
            if not (value < limit and time[index] <= longest and group[u] != group[begin + index]):
                continue
            least[0] += min(value, 0.0)
            if value >= below:
                continue
            place = count
            if count - start == per_node:
                place = start
                for other in range(start + 1, count):
                    if reduced[other] > reduced[place] or (
                        reduced[other] == reduced[place]
                        and times[u, keys[other] % size] > times[u, keys[place] % size]
                    ):
                        place = other
                if value > reduced[place] or (
                    value == reduced[place] and time[index] >= times[u, keys[place] % size]
                ):
                    continue
            elif count == len(keys):
                return -1
            else:
                count += 1
            keys[place], reduced[place] = u * size + begin + index, value
    return count
