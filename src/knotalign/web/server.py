"""The application on a loopback port."""

import errno
import signal
import socket
from collections.abc import Callable

import uvicorn

from knotalign.support.errors import InputError
from knotalign.web.app import application
from knotalign.web.limits import Limits


def serve(port: int, limits: Limits, on_listening: Callable[[str], None]) -> None:
    """Serve until interrupted. ``on_listening`` gets the page's address."""
    config = uvicorn.Config(
        application(limits),
        loop="asyncio",
        ws="none",
        lifespan="on",
        log_level="warning",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise
        raise InputError(f"port {port} is in use; give another, or --port 0 for any") from None
    if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:  # a closed terminal must tidy up too
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with listener:
        on_listening(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])
