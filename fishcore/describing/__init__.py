"""The ODD description of a run, from its record and from what the installed systems declare."""

from fishcore.describing.document import describe, describe_with_parameters

__all__ = ["describe", "describe_with_parameters"]
