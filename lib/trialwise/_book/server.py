"""Serving the site to this computer alone."""

import contextlib
import threading
import webbrowser
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, ClassVar

from trialwise._book.publication import UNKNOWN_SITE
from trialwise._errors import InputError

USUAL_PORT = 8000


class _Handler(SimpleHTTPRequestHandler):
    # Windows can have wrong types for these in its registry.
    extensions_map: ClassVar = {".js": "text/javascript", ".css": "text/css"}  # type: ignore[misc]

    def do_GET(self) -> None:
        file = Path(self.translate_path(self.path))
        if file.suffix != ".ipynb" or not file.is_file():
            return super().do_GET()
        # A downloaded notebook installs the library from here, so it is told where here is.
        here = f"http://localhost:{self.connection.getsockname()[1]}/"
        notebook = file.read_bytes().replace(UNKNOWN_SITE.encode(), here.encode())
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "application/x-ipynb+json")
        self.send_header("Content-Length", str(len(notebook)))
        self.end_headers()
        self.wfile.write(notebook)

    def log_message(self, *_details: Any, **_more: Any) -> None:
        """Keep the terminal quiet."""


def listen(site: Path, port: int | None) -> ThreadingHTTPServer:
    """A server on `port`; by default on the usual one, or any free one if that is taken."""
    handler = partial(_Handler, directory=str(site))
    try:
        return ThreadingHTTPServer(("127.0.0.1", USUAL_PORT if port is None else port), handler)
    except OSError as error:
        if port is None:
            return listen(site, 0)
        raise InputError(f"Cannot serve on port {port}: {error.strerror}. Try another.") from error


def serve(site: Path, port: int | None, open_browser: bool) -> None:
    with listen(site, port) as server, contextlib.suppress(KeyboardInterrupt):
        address = f"http://localhost:{server.server_port}/"
        print(f"Read the book at {address} (Ctrl+C stops the server).", flush=True)
        if open_browser:
            # A text-mode browser would block, waiting for a server that has not started.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.serve_forever()
