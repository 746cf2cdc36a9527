"""Why the site misses what it does, by a pattern that a row's quantity matches. The first match counts."""

__all__: list[str] = []

LIKELY_CAUSES = {"": "Not established."}
