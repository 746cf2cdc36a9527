"""All that fishsim knows of Mesa's internals. A new version of Mesa should need changes only here."""

import sys
from typing import Any

__all__ = ["forget"]


def forget(model: Any) -> bool:
    """Let go of a model, which Mesa 3.3 keeps in order to number its agents. Returns whether it had been kept."""
    return bool(getattr(getattr(sys.modules.get("mesa"), "Agent", None), "_ids", {}).pop(model, None))
