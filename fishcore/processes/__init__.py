"""Ready processes, of which the lake is made too. List them in this order, and put your own among them.

    processes = [Seasons(), Feeding(...), Mortality(), Angling(), Growth(), Spawning(), PreyPools(), Ageing()]

They treat the water as well mixed. Their defaults describe a perch-like fish in a temperate lake, so give your own.
"""

from fishcore.processes.ageing import Ageing
from fishcore.processes.angling import Angling
from fishcore.processes.feeding import Feeding
from fishcore.processes.growth import Growth
from fishcore.processes.mortality import Mortality
from fishcore.processes.prey import PreyPools
from fishcore.processes.seasons import Seasons
from fishcore.processes.spawning import Spawning
from fishcore.system.system import System

__all__ = ["Ageing", "Angling", "Feeding", "Growth", "Mortality", "PreyPools", "Seasons", "Spawning"]

System.rulebook.seal()
