import sys
import time

from ._protocol import Message

QUIET_SECONDS = 1
PLAIN_LINE_SECONDS = 5
BAR_WIDTH = 24


class ProgressDisplay:
    """Shows a long call's progress on stderr: a bar on a terminal or in Jupyter, and elsewhere a line now and then."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._next_seconds: float = QUIET_SECONDS
        self._width = 0

    def update(self, progress: Message) -> None:
        seconds = time.monotonic() - self._began
        if seconds < self._next_seconds or sys.stderr is None:
            return
        done, total = progress["done"], progress["total"]
        text = f"fipdb: {done}/{total} scenarios"
        text += f", about {seconds * (total - done) / done:.0f} s left" if done else f" after {seconds:.0f} s"
        if (gap := progress.get("bound", {}).get("gap")) is not None:
            text += f"; gap {gap:.2%} so far"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._draw(f"[{'#' * (BAR_WIDTH * done // total):{BAR_WIDTH}}] {text}")
        else:
            print(text, file=sys.stderr, flush=True)
            self._next_seconds = seconds + PLAIN_LINE_SECONDS

    def finish(self) -> None:
        """Takes the bar away."""
        if self._width:
            self._draw("", end="\r")

    def _draw(self, line: str, end: str = "") -> None:
        print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
        self._width = max(self._width, len(line))
