"""Running a notebook in a kernel, and reading what it printed."""

import contextlib
import os
from collections.abc import Mapping
from copy import copy
from pathlib import Path
from typing import IO, Any

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

PATIENCE = 1200  # Seconds for one cell, on a slow machine that is also compiling.
_running: set[AsyncKernelManager] = set()


def joined_streams(outputs: list[Any]) -> list[Any]:
    """A cell's outputs, with all of each stream's text, verbatim, where that stream began.

    Timing alone decides where a kernel splits what it prints.
    """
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


def _manager(python: Path | None) -> AsyncKernelManager:
    # With no folders to search, a reader's own "python3" kernel cannot stand in for this Python.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if python is not None and manager.kernel_spec is not None:
        manager.kernel_spec.argv = [str(python), "-m", "ipykernel", "-f", "{connection_file}"]
    elif zmq.has("curve") and manager.has_trait("transport_encryption"):
        manager.transport_encryption = "auto"
    return manager


def execute(
    notebook: Any,
    folder: Path,
    settings: Mapping[str, str] | None = None,
    log: IO[str] | None = None,
    python: Path | None = None,
) -> None:
    """Run a notebook in `folder`, leaving outputs that do not depend on how they arrived.

    `settings` are added to the kernel's environment, and its own messages go to `log`.
    """
    manager = _manager(python)
    client = NotebookClient(
        notebook,
        km=manager,
        timeout=PATIENCE,
        startup_timeout=PATIENCE,
        record_timing=False,
        store_widget_state=False,
        shutdown_kernel="immediate",
    )
    # The reader's IPython start-up files must not change the book's results.
    environment = {**os.environ, "IPYTHONDIR": str(folder / ".ipython"), **(settings or {})}
    _running.add(manager)
    try:
        client.execute(cwd=str(folder), env=environment, stdout=log, stderr=log, cleanup_kc=True)
    finally:
        _running.discard(manager)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = joined_streams(cell.outputs)


def stop_kernels() -> None:
    """End the kernels that other threads are waiting for. Ctrl+C does not reach them."""
    for manager in list(_running):
        with contextlib.suppress(AttributeError, OSError):  # Not yet started, or just ended.
            manager.provisioner.process.kill()  # type: ignore[union-attr]
