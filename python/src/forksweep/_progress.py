"""Progress bars for a terminal and for Jupyter."""

from __future__ import annotations

import html
import os
import shutil
import sys
from typing import Any


class Progress:
    """Shows nothing. It is the base of the bars."""

    def show(self, fraction: float, caption: str) -> None:
        """Draws the bar, or updates it."""

    def clear(self) -> None:
        """Makes room for other output until the next call of show."""

    def close(self) -> None:
        """Removes the bar."""
        self.clear()


class TerminalBar(Progress):
    """One line on standard error, redrawn in place."""

    _WIDTH = 30

    def __init__(self) -> None:
        self._drawn = 0

    def show(self, fraction: float, caption: str) -> None:
        bar = "=" * int(fraction * self._WIDTH)
        line = f"{int(100 * fraction):3d}% [{bar:-<{self._WIDTH}}] {caption}"
        line = line[: shutil.get_terminal_size().columns - 1]  # a line that wraps cannot be redrawn
        print("\r" + line.ljust(self._drawn), end="", file=sys.stderr, flush=True)
        self._drawn = len(line)

    def clear(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn + "\r", end="", file=sys.stderr, flush=True)
            self._drawn = 0


class NotebookBar(Progress):
    """An HTML progress element, which unlike a widget needs nothing installed."""

    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, fraction: float, caption: str) -> None:
        text = f"{int(100 * fraction)}% {caption}"
        bar = {"text/html": f'<progress value="{fraction:.3f}"></progress> {html.escape(text)}', "text/plain": text}
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].display(bar, raw=True, display_id=True)
        else:
            self._handle.update(bar, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/plain": ""}, raw=True)


def choose_progress(wanted: bool | None) -> Progress:
    """Returns the bar that suits where Python runs. With None, there is one only if somebody can see it."""
    if wanted is False:
        return Progress()
    if "IPython.display" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return NotebookBar()
    on_terminal = sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
    return TerminalBar() if wanted or on_terminal else Progress()
