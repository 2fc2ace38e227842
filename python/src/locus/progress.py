"""A progress bar of one line."""
import math
import sys

from .connection import Json

WIDTH = 20
# This many digits of agreement between the objective and the bound fill the bar: those of the default gap.
FULL_DIGITS = 6


class ProgressBar:
    """Redraws a line of standard error. By default it shows only on a terminal or in a notebook."""

    def __init__(self, shown: bool | None) -> None:
        self.shown = (sys.stderr.isatty() or "ipykernel" in sys.modules) if shown is None else shown
        self.length = 0

    def draw(self, share: float, text: str) -> None:
        filled = round(WIDTH * min(max(share, 0), 1))
        line = f"[{'#' * filled}{'.' * (WIDTH - filled)}] {text}"
        if self.shown:
            print("\r" + line.ljust(self.length), end="", file=sys.stderr, flush=True)
        self.length = len(line)

    def show_job(self, job: Json) -> None:
        progress = job["progress"] or {}
        gap = progress.get("gap")
        if gap is not None:
            share = -math.log10(gap) / FULL_DIGITS if gap > 0 else 1
            self.draw(share, f"{progress['elapsed_s']:.1f} s, best {progress['objective']:.8g}, gap {gap:.1e}")
        elif progress.get("routed"):
            self.draw(progress["routed"], "finding routes")
        else:
            self.draw(0, job["status"])

    def close(self) -> None:
        if self.shown and self.length:
            print(file=sys.stderr)
