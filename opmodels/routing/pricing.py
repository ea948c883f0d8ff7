"""Edge pricing: the LP begins with a few short edges a node, and the others enter by their reduced costs."""

import numpy as np

from opmodels._types import Floats, Ints
from opmodels.engine.lp.domain import Domain
from opmodels.engine.lp.pricer import Pricer
from opmodels.routing.model.candidates import near_pairs
from opmodels.routing.model.route_model import RouteModel, routes_of
from opmodels.routing.run import RouteRun

_START_NEIGHBOURS = 6
# A model with more rows than this for each node has rows on its edges, and its LP is large whatever x it
# holds.
_MOST_ROWS_A_NODE = 12


class EdgePricer(Pricer):
    def __init__(self, run: RouteRun, compiled: RouteModel) -> None:
        self.run, size = run, run.network.size
        self.batch = 50 + size // 2
        has_edge_rows = compiled.has_extra_variables and len(compiled.constraints) > _MOST_ROWS_A_NODE * size
        self.retires = "duals" in run.settings.solver.capabilities and not has_edge_rows

    def start_columns(self, domain: Domain, prunes: bool) -> Ints:
        if not self.retires:
            return super().start_columns(domain, prunes)
        run, compiled = self.run, routes_of(domain.compiled)
        near = near_pairs(run.network, directed=True, count=_START_NEIGHBOURS)
        if run.tour is not None and run.tells_incumbent:
            near[run.network.legs(run.tour)] = True
        wanted = near[compiled.tails, compiled.heads] | near[compiled.heads, compiled.tails]
        wanted &= domain.upper[domain.first_priced :] > 0
        return domain.first_priced + np.flatnonzero(wanted)

    def drawbacks(self, domain: Domain) -> Floats:
        """Short edges are likely to stay."""
        compiled = routes_of(domain.compiled)
        times: Floats = self.run.network.times[compiled.tails, compiled.heads]
        return times
