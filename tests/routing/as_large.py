"""Makes a problem of a few nodes get the reserve, the cuts and the branching of one with hundreds."""

from contextlib import contextmanager
from unittest.mock import patch


@contextmanager
def as_large(columns_a_row=0):
    """With no columns a row, the reserve stays open in the tree."""
    with (
        patch.multiple("opmodels.routing.model.candidates", LEAST_NODES_FOR_A_RESERVE=4, _HELD_NEIGHBOURS=1),
        patch.multiple("opmodels.routing.cut_choice", _SMALL_ON_EDGES=0, _SMALL_ON_ARCS=0),
        patch("opmodels.routing.branching.sums._FEWEST_NODES_FOR_REGIONS", 0),
        patch("opmodels.engine.tree.search._ROWS_OF_A_DEAR_LP", 0),
        patch("opmodels.routing.task._CANDIDATE_NEIGHBOURS", 1),
        patch("opmodels.engine.tree.search._COLUMNS_A_ROW", columns_a_row),
    ):
        yield
