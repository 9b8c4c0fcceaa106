"""Reading what a kernel printed. Timing decides where it is split, so the pieces are joined."""

from copy import copy
from pathlib import Path
from typing import Any

import nbclient

PATIENCE = 300  # Seconds for one cell.


def joined_streams(outputs: list[Any]) -> list[Any]:
    """A cell's outputs, with all of each stream's text, verbatim, where that stream began."""
    joined: list[Any] = []
    streams: dict[str, Any] = {}
    for output in outputs:
        if output["output_type"] != "stream":
            joined.append(output)
        elif output["name"] in streams:
            streams[output["name"]]["text"] += output["text"]
        else:
            joined.append(streams.setdefault(output["name"], copy(output)))
    return joined


def execute(notebook: Any, folder: Path) -> None:
    """Run a notebook in `folder`, leaving outputs that do not depend on how they arrived."""
    nbclient.execute(notebook, cwd=str(folder), timeout=PATIENCE)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = joined_streams(cell.outputs)
