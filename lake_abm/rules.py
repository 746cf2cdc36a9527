"""Every rule of the lake that a user can replace, with its source."""

from fishcore.biology import bioenergetics, weather
from fishcore.biology.feeding import intake_per_availability
from fishcore.rules.rulebook import Rulebook
from lake_abm import environment
from lake_abm.processes import feeding, growth, mortality, spawning

__all__: list[str] = []

_PAPER, _WISCONSIN = "Sable (2007)", "Hanson et al. (1997)"
_OURS, _BORROWED = f"ours, from the description in {_PAPER}", "Rose et al. (1999), second-hand"

RULEBOOK = Rulebook(
    "lake_abm",
    {
        intake_per_availability: "Holling (1965)",
        feeding.efficiency: _OURS,
        feeding.vulnerability: _OURS,
        bioenergetics.allometric_rate: _WISCONSIN,
        bioenergetics.dome_curve: "Kitchell et al. (1977)",
        bioenergetics.respiration_dome_curve: "Kitchell et al. (1977)",
        bioenergetics.waste_fraction: _WISCONSIN,
        bioenergetics.assimilated_fraction: _WISCONSIN,
        bioenergetics.weight_change_g: _WISCONSIN,
        growth.torpor: "ours",
        growth.rest_in_heat: "ours",
        growth.length_mm: _BORROWED,
        mortality.background_mortality_per_d: f"{_PAPER}, Table 4.1",
        mortality.fishing_mortality_per_y: _OURS,
        mortality.hunger_mortality_per_d: _OURS,
        mortality.starving_share: _OURS,
        spawning.fraction_mature: f"{_PAPER}, Table 4.1",
        spawning.fecundity: f"{_PAPER}, Table 4.1",
        spawning.viable_share: "Beverton and Holt (1957)",
        spawning.egg_duration_d: _BORROWED,
        spawning.yolk_sac_duration_d: f"ours, from {_PAPER}, Table 4.1",
        environment.logistic_growth: f"{_PAPER}, section 2.2.3",
        weather.seasonal_temperature_c: "ours, fitted to Oneida Lake",
    },
)
