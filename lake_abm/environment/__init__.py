"""The lake around the fish: its temperature and its three pools of prey."""

from fishcore.processes.prey import logistic_growth

__all__ = ["logistic_growth"]
