"""The ways to drive the cutting loop, and the choice that ``auto`` makes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from opmodels.cuts.loop import cutting_loop
from opmodels.engine.engine import Engine
from opmodels.engine.heuristics.diving import Diving
from opmodels.engine.mip import MipRelaxation
from opmodels.engine.root import cut_root
from opmodels.engine.tree.search import branch_and_cut
from opmodels.solvers.protocol import Capability, Solver

_FRUITLESS_DIVES = 20


@dataclass(frozen=True)
class Method:
    name: str
    drive: Callable[[Engine], object]
    summary: str
    needs: frozenset[Capability] = frozenset()
    proves: bool = True

    def runs_on(self, solver: Solver) -> bool:
        return self.needs <= solver.capabilities


def resolve(engine: Engine, in_callback: bool = False) -> None:
    """On a solver's own branch-and-bound: solve, cut and solve again, or cut inside callbacks."""
    run, lp = engine.run, cut_root(engine)
    lp.retire_slack_cuts()
    if run.is_settled:
        return
    lp.close_reserve()
    for heuristic in engine.plugins.heuristics:
        heuristic.explore(lp, engine.separate)
    run.enter("solving integer programs")
    mip = MipRelaxation(engine, in_callback)
    for _ in cutting_loop(mip, mip.separate):
        run.record(always=True)


def callback(engine: Engine) -> None:
    resolve(engine, in_callback=True)


def dive(engine: Engine) -> None:
    """The root, and then dives: until the time limit, or without one while they keep finding something."""
    run, lp = engine.run, cut_root(engine)
    run.enter("diving")
    diving, fruitless = Diving(run.seed), 0
    while not run.is_settled and fruitless < _FRUITLESS_DIVES * (1 if run.clock.limit == math.inf else 50):
        fruitless = 0 if diving.dive(lp, engine.separate) else fruitless + 1
        if diving.is_exhausted:
            return


METHODS = {
    method.name: method
    for method in (
        Method("branch-and-cut", branch_and_cut, "our own tree over warm LPs", frozenset({"lp", "duals"})),
        Method("resolve", resolve, "solve an integer program, add cuts, repeat", frozenset({"lp", "mip"})),
        Method(
            "callback", callback, "cuts inside the solver's own tree", frozenset({"lp", "mip", "callback"})
        ),
        Method(
            "root", cut_root, "the LP bound after cutting, without branching", frozenset({"lp"}), proves=False
        ),
        Method("heuristic", dive, "a good solution, without a proof", proves=False),
    )
}
AUTO_SUMMARY = "branch-and-cut where the solver can, and resolve for a model that needs no cuts"


def automatic_method(solver: Solver, is_compact: bool) -> Method:
    """A compact model needs no cuts, so the solver's own presolve, cuts and tree serve it best."""
    tree = METHODS["branch-and-cut"]
    return tree if tree.runs_on(solver) and not is_compact else METHODS["resolve"]
