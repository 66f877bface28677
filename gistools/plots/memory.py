"""How a run over any number of stems keeps within its memory."""

import math

from gistools.core.workspace import Workspace

# With Python and the extensions beside it, a run on up to eight threads stays under 2 GB.
_DEFAULT_BYTES = 1_200_000_000
_DEFAULT_BYTES_A_THREAD = 150_000_000
# DuckDB holds several blocks of 256 kB for each column that it copies, and cannot spill them.
_BYTES_A_COLUMN = 1_500_000
_SHARE_FOR_CELLS = 0.6
_BYTES_A_CELL, _BYTES_A_SUM = 100, 16
# On two threads, each holds the sums of every cell that it meets.
_COPIES = 2
_MOST_PASSES = 8


def _limit_bytes(workspace: Workspace) -> int:
    return workspace.value("SELECT parse_formatted_bytes(current_setting('memory_limit'))")


def limit_memory(workspace: Workspace) -> None:
    """For a run without --memory. DuckDB would take four fifths of the machine's before it spilled to disk."""
    wanted = max(_DEFAULT_BYTES, _DEFAULT_BYTES_A_THREAD * workspace.value("SELECT current_setting('threads')"))
    db, most = workspace.db, _limit_bytes(workspace)
    db.execute(f"SET memory_limit = '{min(wanted, most)}B'")

    def make_room_for(n_columns: int) -> None:
        nonlocal wanted
        if n_columns * _BYTES_A_COLUMN > wanted:
            wanted = n_columns * _BYTES_A_COLUMN
            db.execute(f"SET memory_limit = '{min(wanted, most)}B'")

    workspace.make_room_for = make_room_for


def passes_needed(workspace: Workspace, n_cells: float, n_sums: int) -> int:
    """Where the cells' sums do not fit, DuckDB spills them once for each stem. A pass for each share is far cheaper."""
    needed_bytes = _COPIES * n_cells * (_BYTES_A_CELL + _BYTES_A_SUM * n_sums)
    return max(1, min(math.ceil(needed_bytes / (_SHARE_FOR_CELLS * _limit_bytes(workspace))), _MOST_PASSES))
