"""One line on a terminal that says what a long piece of work is doing. Logs and pipes get nothing."""

import multiprocessing
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TextIO

DELAY = 2.0  # seconds of work, after which the line appears
TICK = 0.2  # seconds between two drawings


@dataclass(eq=False)
class Work:
    """A piece of work. Its owner counts in ``done`` the parts that it has finished, of ``total``."""

    label: str
    total: int | None = None
    delay: float = DELAY
    done: int = 0
    started: float = field(default_factory=time.monotonic)

    def __str__(self) -> str:
        if self.total is None:
            return self.label
        return f"{self.label}: {self.done:,} of {self.total:,}"


class _StatusLine:
    """Shows the innermost work, and the time since the outermost began."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._works: list[Work] = []
        self._ticker: threading.Thread | None = None
        self._width = 0  # of the text on the screen
        self._is_mid_line = False  # whether other output has left a line unfinished
        self._stream: Any = None

    def begin(self, work: Work) -> None:
        with self._lock:
            self._works.append(work)
            if self._ticker is None:
                self._ticker = threading.Thread(target=self._tick, daemon=True)
                self._ticker.start()

    def end(self, work: Work) -> None:
        with self._lock:
            self._works.remove(work)
            if not self._works:
                self.remove()

    def _tick(self) -> None:
        while True:
            time.sleep(TICK)
            with self._lock, suppress(OSError, ValueError):  # the terminal may have closed
                if not self._works:
                    self._ticker = None
                    return
                now = time.monotonic()
                if any(now - each.started > each.delay for each in self._works):
                    self._draw(f"{self._works[-1]} ({now - self._works[0].started:.0f} s)")

    def _draw(self, text: str) -> None:
        if self._stream is None:
            self._stream = sys.stderr
            sys.stderr = _Erasing(sys.stderr, self)
            if _is_a_terminal(sys.stdout):
                sys.stdout = _Erasing(sys.stdout, self)
        if not self._is_mid_line:
            text = text[-(shutil.get_terminal_size().columns - 1) :]
            self._stream.write(f"\r{text:{self._width}}")
            self._stream.flush()
            self._width = len(text)

    def _erase(self) -> None:
        if self._width:
            self._stream.write(f"\r{'':{self._width}}\r")
            self._stream.flush()
            self._width = 0

    def write_instead(self, stream: TextIO, text: str) -> int:
        with self._lock:
            self._erase()
            self._is_mid_line = not text.endswith("\n") if text else self._is_mid_line
            return stream.write(text)

    def remove(self) -> None:
        """Erase the line, and give the streams back."""
        with self._lock:
            self._erase()
            self._stream = None
            self._is_mid_line = False
            for name in ("stdout", "stderr"):
                if isinstance(wrapper := getattr(sys, name), _Erasing):
                    setattr(sys, name, wrapper.stream)


class _Erasing:
    """A stream that erases the line before it writes."""

    def __init__(self, stream: Any, line: _StatusLine) -> None:
        self.stream = stream
        self._line = line

    def write(self, text: str) -> int:
        return self._line.write_instead(self.stream, text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


LINE = _StatusLine()


def _is_a_terminal(stream: Any) -> bool:
    try:
        return bool(stream.isatty())
    except (AttributeError, ValueError):  # there is no stream, or it is closed
        return False


def is_watched() -> bool:
    """Whether this process may draw the line."""
    is_main = multiprocessing.parent_process() is None
    return is_main and _is_a_terminal(sys.stderr) and os.environ.get("TERM") != "dumb"


@contextmanager
def working(label: str, total: int | None = None, delay: float = DELAY) -> Iterator[Work]:
    """Show ``label`` once the block has run for ``delay`` seconds."""
    work = Work(label, total, delay)
    if not is_watched():
        yield work
        return
    LINE.begin(work)
    try:
        yield work
    finally:
        LINE.end(work)
