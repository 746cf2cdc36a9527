"""The lake's Mesa agents. Each is a view of one row of the model's columns."""

from fishcore.processes.cohorts import Cohort
from fishcore.system import fish_agent

__all__ = ["Cohort", "Fish"]


class Fish(fish_agent.Fish):
    """A super-individual: `worth` identical fish, from first feeding on. Its birthday is 10 April.

    Fish that user code kills appear in the tables as `died_other`, and any that it adds as `entered`. At its
    first two birthdays a year class is regrouped by length into agents of equal worth, whose sexes are drawn
    afresh. An agent then lives on as the group that most of its fish join, unless another has the better claim.
    """
