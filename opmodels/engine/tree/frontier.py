"""The open nodes of the tree, shared by its workers."""

import math
import threading

from opmodels.engine.branching.node import Node
from opmodels.engine.run import Run

_NODES_BETWEEN_JUMPS = 50
# Only jumps move the bound. Where nodes are dear, a tree stays small and a jump costs little beside a node.
_FIRST_NODES, _FIRST_NODES_BETWEEN_JUMPS = 400, 4


class Frontier:
    """Each worker goes depth first, where an LP starts next to the last, and now and then to the best bound.

    ``elsewhere`` bounds the solutions that are not below ``root``.
    """

    def __init__(self, run: Run, root: Node, workers: int, elsewhere: float, has_dear_nodes: bool) -> None:
        self._first_nodes = _FIRST_NODES if has_dear_nodes else 0
        self._run, self._elsewhere = run, elsewhere
        self._stacks: list[list[Node]] = [[root], *([] for _ in range(workers - 1))]
        self._in_hand: dict[int, Node] = {}
        self._turns = [0] * workers
        self._changed = threading.Condition()
        self._closed = False

    def exchange(self, worker: int, children: list[Node]) -> Node | None:
        """Hand in the children of the last node, the first to try last, and get the next. None at the end."""
        run = self._run
        with self._changed:
            self._stacks[worker] += children
            self._in_hand.pop(worker, None)
            self._changed.notify_all()
            while not self._closed:
                bounds = (node.bound for nodes in (*self._stacks, self._in_hand.values()) for node in nodes)
                run.prove(min(self._elsewhere, min(bounds, default=math.inf)))
                run.record()
                if run.is_settled or not (self._in_hand or any(self._stacks)):
                    break
                if not any(self._stacks):
                    self._changed.wait(0.1)
                elif (node := self._pick(worker)).bound <= run.cutoff:
                    self._in_hand[worker] = node
                    return node
            return None

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _pick(self, worker: int) -> Node:
        self._turns[worker] += 1
        is_early = self._turns[worker] <= self._first_nodes and self._run.value < math.inf
        period = _FIRST_NODES_BETWEEN_JUMPS if is_early else _NODES_BETWEEN_JUMPS
        if self._stacks[worker] and self._turns[worker] % period:
            return self._stacks[worker].pop()
        stacks = enumerate(self._stacks)
        _, owner, at = min(
            (node.bound, owner, at) for owner, stack in stacks for at, node in enumerate(stack)
        )
        return self._stacks[owner].pop(at)
