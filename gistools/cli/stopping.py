"""Stopping on SIGTERM or Ctrl-C: cleanly if possible, and in any case soon."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Python handles a signal only between two DuckDB tasks, and one task can run for minutes.
_GRACE_S = 5.0


@contextmanager
def stoppable() -> Iterator[None]:
    """SIGTERM leaves by an exception, so that scratch files and half-written outputs are removed."""
    listening, ringing = socket.socketpair()
    ringing.setblocking(False)
    has_ended = threading.Event()

    def watch() -> None:
        with listening:
            while number := listening.recv(1):
                if number[0] in (signal.SIGTERM, signal.SIGINT) and not has_ended.wait(_GRACE_S):
                    os._exit(128 + number[0])

    threading.Thread(target=watch, daemon=True).start()
    earlier_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    earlier_wakeup = signal.set_wakeup_fd(ringing.fileno())
    try:
        yield
    finally:
        has_ended.set()
        signal.set_wakeup_fd(earlier_wakeup)
        signal.signal(signal.SIGTERM, earlier_handler)
        ringing.close()
