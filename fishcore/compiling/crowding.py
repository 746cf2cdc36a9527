"""How many threads are worth having, on a machine that has other work.

A team's threads wait for each other by spinning. That is quickest while each has a core, and otherwise it takes the
processor from the very thread that is waited for. So a team shrinks when its leader is kept off the processor, and
tries more threads again when it is not. No result depends on the number.
"""

from dataclasses import dataclass

__all__: list[str] = []

_WINDOW_S = 0.1
_CROWDED, _FREE = 0.6, 0.85  # shares of the time in which the leader had a core
_MOST_PATIENCE = 256


@dataclass
class Crowding:
    """`limit` is the most threads for the next team, or None while there is no reason for one."""

    limit: int | None = None
    _patience: int = 1  # the free windows that must pass before more threads are tried
    _free_windows: int = 0
    _clock_s: float = 0.0
    _running_s: float = 0.0

    def allowed(self, wanted: int) -> int:
        """The size for a team that could use this many threads."""
        return min(wanted, self.limit or wanted)

    def note(self, wanted: int, clock_s: float, running_s: float) -> None:
        """Take in how long a team worked, and for how much of that its leader had a core."""
        self._clock_s, self._running_s = self._clock_s + clock_s, self._running_s + running_s
        if self._clock_s < _WINDOW_S:
            return
        size, share = self.allowed(wanted), self._running_s / self._clock_s
        self._clock_s = self._running_s = 0.0
        self._free_windows = self._free_windows + 1 if share >= _FREE else 0
        if share < _CROWDED and size > 1:
            self.limit, self._patience = max(int(size * share + 0.5), 1), min(2 * self._patience, _MOST_PATIENCE)
        elif self._free_windows >= self._patience:
            self._free_windows = 0
            if size < wanted:
                self.limit = 2 * size
            else:
                self._patience = max(self._patience // 2, 1)
