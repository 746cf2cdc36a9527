"""How many tabs one server takes at once."""

from threading import Lock
from weakref import WeakSet

__all__: list[str] = []


class Tab:
    """What holds a seat. It loses that if it is forgotten."""


class Seats:
    """`most` is set once, before any page is served."""

    def __init__(self, most: int) -> None:
        self.most, self._taken, self._lock = most, WeakSet[object](), Lock()

    def take(self, tab: object) -> bool:
        """Whether there is room for a tab, which then has its seat."""
        with self._lock:
            if len(self._taken) < self.most:
                self._taken.add(tab)
            return tab in self._taken

    def leave(self, tab: object) -> None:
        """Free a tab's seat, if it has one."""
        with self._lock:
            self._taken.discard(tab)


SEATS = Seats(30)
