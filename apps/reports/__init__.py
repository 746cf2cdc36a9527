"""Self-contained HTML reports of run folders."""

__all__: list[str] = []
