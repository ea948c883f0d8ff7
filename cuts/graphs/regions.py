"""The regions of a network: sets of nodes that are nearer to each other than to the rest.

They are the components that Kruskal's algorithm forms, which is single-linkage clustering.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from opmodels._kernel import kernel
from opmodels._types import Floats, Ints
from opmodels.cuts.graphs.graph import Graph
from opmodels.cuts.graphs.nested import NestedSets, kruskal_sets
from opmodels.problems.network import Network
from opmodels.problems.proximity import spanning_tree


class Regions(NamedTuple):
    """Nested sets, each listed before those that hold it. The last is the whole network.

    Attributes
    ----------
    tree
        The ends of the edge that forms each set.
    parent, home
        For each set and each node, the least other set that holds it.
    inner, outer
        For each set, the longest step that it takes to get around in it, and the shortest that leaves it.
    """

    sets: NestedSets
    tree: tuple[Ints, Ints]
    parent: Ints
    home: Ints
    inner: Floats
    outer: Floats

    @property
    def order(self) -> Ints:
        return self.sets.order

    def measure(self, graph: Graph, visits: Floats) -> tuple[Floats, Floats]:
        """For each set, x(δ(S)) and the largest y."""
        crossing, most = np.zeros(len(self.parent)), np.zeros(len(self.parent))
        sets = self.sets
        _measure(graph.u, graph.v, graph.x, visits, self.parent, self.home, *sets[1:], crossing, most)
        return crossing, most


_regions: WeakKeyDictionary[Network, Regions] = WeakKeyDictionary()


def regions_of(network: Network) -> Regions:
    """It needs two nodes or more."""
    if network not in _regions:
        tails, heads = spanning_tree(network.edge_times)
        sets = kruskal_sets(network.size, tails, heads)[0]
        parent, home = np.full(len(tails), len(tails) - 1), np.full(network.size, -1)
        top = np.full(network.size, -1)  # By rank, the last set that began or ended there.
        for number, (low, high) in enumerate(zip(sets.low.tolist(), sets.high.tolist(), strict=True)):
            for rank in (low, high - 1):
                if top[rank] < 0:
                    home[sets.order[rank]] = number
                else:
                    parent[top[rank]] = number
                top[rank] = number
        inner = network.edge_times[tails, heads]
        _regions[network] = Regions(sets, (tails, heads), parent, home, inner, inner[parent])
    return _regions[network]


@kernel
def _measure(
    u: Ints,
    v: Ints,
    x: Floats,
    y: Floats,
    parent: Ints,
    home: Ints,
    rank: Ints,
    low: Ints,
    high: Ints,
    crossing: Floats,
    most: Floats,
) -> None:
    # An edge counts for each of its ends, and is taken off twice from the least set that holds both.
    for edge in range(len(x)):
        crossing[home[u[edge]]] += x[edge]
        crossing[home[v[edge]]] += x[edge]
        both = max(home[u[edge]], home[v[edge]])
        while low[both] > min(rank[u[edge]], rank[v[edge]]) or high[both] <= max(
            rank[u[edge]], rank[v[edge]]
        ):
            both = parent[both]
        crossing[both] -= 2 * x[edge]
    for node in range(len(y)):
        most[home[node]] = max(most[home[node]], y[node])
    for region in range(len(parent) - 1):
        crossing[parent[region]] += crossing[region]
        most[parent[region]] = max(most[parent[region]], most[region])
