"""Ctrl-C ends a command at once, also in compiled code or in R, where Python cannot raise KeyboardInterrupt."""

import _thread
import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from weakrepro.progress import LINE

STATUS = 130  # the shell's, for an interrupted program
GRACE = 0.6  # seconds in which the command may remove its temporary files

was_pressed = threading.Event()


def _stop() -> None:
    import psutil

    descendants = psutil.Process().children(recursive=True)
    with suppress(OSError):
        LINE.remove()
    # What the command would say about its stopped workers is no news.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    was_pressed.set()
    for process in descendants:
        with suppress(psutil.Error):
            process.terminate()
    _thread.interrupt_main()
    time.sleep(GRACE)
    for process in {*descendants, *psutil.Process().children(recursive=True)}:
        with suppress(psutil.Error):
            process.kill()
    os._exit(STATUS)


def _wait(reader: socket.socket, writer: socket.socket) -> None:
    """Holds ``writer``, so that it stays open."""
    while reader.recv(1)[0] != signal.SIGINT:
        pass
    _stop()


def _unwind(*_: Any) -> None:
    if was_pressed.is_set():
        raise KeyboardInterrupt


def watch() -> None:
    """Start a thread that hears of the signal at once, whatever the main thread is running."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.signal(signal.SIGINT, _unwind)
    signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=_wait, args=(reader, writer), daemon=True).start()
