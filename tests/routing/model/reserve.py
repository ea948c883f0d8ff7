"""Makes a problem of a few nodes keep its edges in a reserve, as one of hundreds does."""

from contextlib import contextmanager
from unittest.mock import patch


@contextmanager
def small_reserve(columns_a_row=0):
    """With no columns a row, the reserve stays open in the tree."""
    with (
        patch.multiple("opmodels.routing.model.candidates", LEAST_NODES_FOR_A_RESERVE=4, _HELD_NEIGHBOURS=1),
        patch("opmodels.routing.task._CANDIDATE_NEIGHBOURS", 1),
        patch("opmodels.engine.tree.search._COLUMNS_A_ROW", columns_a_row),
    ):
        yield
