"""Regions against SciPy's single linkage."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

import opmodels as om
from opmodels.cuts.graphs.regions import regions_of
from opmodels.cuts.routes.point import Point


@pytest.mark.parametrize("seed", range(5))
def test_regions_and_their_crossings(seed):
    rng, size = np.random.default_rng(seed), 15
    times = squareform(rng.random(size * (size - 1) // 2))
    x = {(u, v): rng.random() for u in range(size) for v in range(u) if rng.random() < 0.3}
    point = Point.from_values(om.Orienteering(times, np.ones(size), 5), x, dict(enumerate(rng.random(size))))
    sets, merges = [{node} for node in range(size)], linkage(squareform(times), "single")
    for one, other, _, _ in merges:
        sets.append(sets[int(one)] | sets[int(other)])
    regions = regions_of(point.network)
    assert [set(row.nonzero()[0]) for row in regions.sets.marks(np.arange(size - 1))] == sets[size:]
    assert regions.inner == pytest.approx(merges[:, 2])
    crossing, most = regions.measure(point.support, point.visits)
    for number, nodes in enumerate(sets[size:-1]):
        assert regions.outer[number] == min(times[u, v] for u in nodes for v in set(range(size)) - nodes)
        assert crossing[number] == pytest.approx(sum(x[u, v] for u, v in x if (u in nodes) != (v in nodes)))
        assert most[number] == point.visits[list(nodes)].max()
