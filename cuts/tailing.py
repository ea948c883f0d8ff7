"""Tailing rules say when cutting has stalled, so that a node should branch."""

from dataclasses import dataclass
from typing import NamedTuple

from opmodels.cuts.history import History


@dataclass(frozen=True)
class Tailing:
    """A rule that looks back over ``rounds`` rounds. This one never fires."""

    rounds: int = 1

    def has_stalled(self, history: History) -> bool:
        return False


@dataclass(frozen=True)
class ShareOfGap(Tailing):
    """The rounds have closed no more than this share of the gap.

    While the gap is wide, it looks back over ``patience`` times as many. The bound then often stands still
    for a while, as when subtours leave the budget unspent, and branching on such a point gains nothing.
    """

    share: float = 0.0
    patience: int = 1

    def has_stalled(self, history: History) -> bool:
        since = len(history.values) - 1 - self.rounds * (self.patience if history.is_gap_wide else 1)
        return since >= 0 and not history.has_closed(self.share, since)


@dataclass(frozen=True)
class LeastGain(Tailing):
    """The rounds have moved the bound by less than this (Fischetti, Salazar and Toth 1998, Section 5.2)."""

    gain: float = 0.0

    def has_stalled(self, history: History) -> bool:
        values = history.values
        return len(values) > self.rounds and values[-1] - values[-1 - self.rounds] < self.gain


@dataclass(frozen=True)
class ShareOfGapInPass(Tailing):
    """The last pass over all families has closed no more than this share of the gap (Kobeaga 2021, 4.6)."""

    share: float = 0.0

    def has_stalled(self, history: History) -> bool:
        # The effect of a pass shows in the LP that follows it.
        begun = [first for first in history.passes[-3:] if first < len(history.values)]
        return len(begun) > 1 and not history.has_closed(self.share, begun[-2])


class TailingRules(NamedTuple):
    """``unpruned`` is for a root that is cut for its bound, with no tree to follow."""

    root: Tailing
    tree: Tailing
    unpruned: Tailing


TAILINGS = {
    "gap": TailingRules(ShareOfGap(6, 0.03, patience=4), ShareOfGap(2, 0.1), Tailing()),
    "absolute": TailingRules(*[LeastGain(10, 0.001)] * 3),
    "pass": TailingRules(*[ShareOfGapInPass(1, 0.01)] * 3),
    "none": TailingRules(*[Tailing()] * 3),
}
