"""Which nodes are near each other, found without a second matrix beside the times."""

import numpy as np

from opmodels._types import Floats, Ints

_BLOCK_ENTRIES = 500_000


def nearest(times: Floats, group: Ints, count: int) -> Ints:
    """For each row, the columns of the ``count`` least times outside its group, the least first; or -1."""
    size = len(times)
    count = min(count, size - 1)
    found, step = np.empty((size, count), np.int64), max(_BLOCK_ENTRIES // size, 1)
    for first in range(0, size, step):
        rows = slice(first, first + step)
        block = np.where(group[rows, None] != group, times[rows], np.inf)
        near = np.argpartition(block, count, axis=1)[:, :count]
        near = np.take_along_axis(near, np.take_along_axis(block, near, 1).argsort(1, kind="stable"), 1)
        found[rows] = np.where(np.take_along_axis(block, near, 1) < np.inf, near, -1)
    return found


def spanning_tree(times: Floats) -> tuple[Ints, Ints]:
    """The edges of a minimum spanning tree under symmetric times, shortest first. Some may be infinite."""
    size = len(times)
    way, parent, joined = (
        np.full(size, np.finfo(float).max),
        np.zeros(size, np.int64),
        np.zeros(size, np.bool_),
    )
    node = 0
    for _ in range(size - 1):  # Prim's algorithm. SciPy's takes a time of zero for a missing edge.
        joined[node], way[node] = True, np.inf
        closer = (times[node] < way) & ~joined
        way[closer], parent[closer] = times[node, closer], node
        node = int(way.argmin())
    heads = 1 + np.argsort(times[parent, np.arange(size)][1:], kind="stable")
    return parent[heads], heads
