"""Our own branch-and-cut, on any solver that gives warm LPs and their duals."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from opmodels.engine.branching.node import Node
from opmodels.engine.engine import Engine
from opmodels.engine.lp.domain import NO_BOUNDS
from opmodels.engine.root import cut_root
from opmodels.engine.run import Run
from opmodels.engine.tree.frontier import Frontier
from opmodels.engine.tree.worker import RootPrices, TreeWorker

# A reserve is quicker to price than this many columns.
_COLUMNS_A_ROW = 10
_MOST_SHARED_COLUMNS = 600_000
_ROWS_OF_A_DEAR_LP = 600


def branch_and_cut(engine: Engine) -> None:
    run, plugins = engine.run, engine.plugins
    engine.add_counters()
    lp = cut_root(engine)
    if run.is_settled:
        return
    run.enter("branching")
    can_share = _can_share_tree(engine)
    if any(rule.postpones for rule in plugins.branching):
        lp.close_reserve()
    # Workers name columns alike only if none of them takes more from a reserve.
    can_share &= lp.close_reserve(_MOST_SHARED_COLUMNS if can_share else _COLUMNS_A_ROW * lp.lp.row_count)
    root = Node(lp.bound, NO_BOUNDS)
    workers = [TreeWorker(engine, lp, RootPrices.of(lp))]
    for rule in plugins.branching:
        if rule.postpones:
            _explore(run, root, workers, elsewhere=root.bound)
            root = replace(root, bounds=rule.postponed(lp.domain), depth=1)
    if can_share:
        for heuristic in plugins.heuristics:
            heuristic.share_threads()
        workers += [workers[0].twin() for _ in range(1, run.threads)]
    _explore(run, root, workers)


def _can_share_tree(engine: Engine) -> bool:
    """Generated columns belong to one LP, and users' separators expect one thread."""
    plugins = engine.plugins
    return (
        engine.run.threads > 1
        and "threads" in engine.run.settings.solver.capabilities
        and not plugins.pricer.generates_columns
        and not any(family.custom for family in plugins.families)
    )


def _explore(run: Run, root: Node, workers: Sequence[TreeWorker], elsewhere: float = math.inf) -> None:
    frontier = Frontier(run, root, len(workers), elsewhere, workers[0].lp.lp.row_count >= _ROWS_OF_A_DEAR_LP)

    def work(number: int) -> None:
        try:
            children: list[Node] = []
            while (node := frontier.exchange(number, children)) is not None:
                children = workers[number].expand(node)
        finally:
            frontier.close()

    with ThreadPoolExecutor(len(workers), "opmodels tree") as threads:
        others = [threads.submit(work, number) for number in range(1, len(workers))]
        work(0)
    for other in others:
        other.result()
