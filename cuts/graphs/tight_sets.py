"""Node sets whose GSEC is nearly tight, grown from each fractional edge."""

import numpy as np

from opmodels._kernel import kernel
from opmodels._types import Bools, Floats, Ints
from opmodels.cuts.routes.support import Support

_LARGEST = 30
_MOST_SLACK = 0.3
_SETS_AN_EDGE = 2


def tight_sets(support: Support, ones: Ints, others: Ints) -> tuple[Ints, Ints]:
    """Distinct sets without the start; set s is ``members[first[s]:first[s + 1]]``.

    A set takes the node that adds least to x(δ(S)), one after another. It is listed where that node closes a
    cycle, since the GSEC of any other stage is a sum of smaller ones.
    """
    most = _SETS_AN_EDGE * len(ones)
    first, members = np.zeros(most + 1, np.int64), np.empty((most + 1) * _LARGEST, np.int64)
    size, tags = support.size, np.random.default_rng(0).integers(2**62, size=support.size)
    count = _grow(
        *(*support.adjacency, support.x, support.y, ones, others, support.network.start),
        *(tags, np.zeros((3, size + _LARGEST), np.int64), np.zeros(size), np.zeros(size, np.bool_)),
        *(np.empty(most, np.int64), first, members),
    )
    return first[: count + 1], members[: first[count]]


@kernel
def _grow(
    first_slot: Ints,
    neighbour: Ints,
    half: Ints,
    x: Floats,
    y: Floats,
    ones: Ints,
    others: Ints,
    start: int,
    tags: Ints,
    work: Ints,
    tie: Floats,
    inside: Bools,
    seen: Ints,
    first: Ints,
    members: Ints,
) -> int:
    grown, border, links, count = work[0], work[1], work[2], 0
    for edge in range(len(ones)):
        if ones[edge] == start or others[edge] == start:
            continue
        grown[0], grown[1] = ones[edge], others[edge]
        size, waiting, listed, tag, leaving, top = 0, 0, 0, 0, 0.0, 0.0
        for _ in range(_LARGEST):
            node = grown[size]
            size += 1
            inside[node], tag, top = True, tag ^ tags[node], max(top, y[node])
            leaving += y[node] - tie[node]
            if links[node] > 1 and leaving - top < _MOST_SLACK:
                at = 0
                while at < count and seen[at] != tag:
                    at += 1
                if at == count:
                    for place in range(size):
                        members[first[count] + place] = grown[place]
                    seen[count], first[count + 1] = tag, first[count] + size
                    count += 1
                listed += 1
            if listed == _SETS_AN_EDGE or leaving > 2.5:
                break
            for slot in range(first_slot[node], first_slot[node + 1]):
                other = neighbour[slot]
                if links[other] == 0:
                    border[waiting] = other
                    waiting += 1
                tie[other] += x[half[slot] >> 1]
                links[other] += 1
            if size == 1:
                continue
            least = np.inf
            for other in border[:waiting]:
                if not inside[other] and other != start and y[other] - tie[other] < least - 1e-9:
                    least, grown[size] = y[other] - tie[other], other
            if least == np.inf:
                break
        for other in border[:waiting]:
            tie[other], links[other] = 0.0, 0
        for node in grown[:size]:
            inside[node] = False
    return count
