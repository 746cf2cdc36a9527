"""Every rule of the marsh that a user can replace, with its source."""

from fishcore.biology import bioenergetics
from fishcore.biology.feeding import intake_per_availability
from fishcore.rules.rulebook import Rulebook
from marsh_abm.environment import conditions as environment
from marsh_abm.environment import oxygen, prey
from marsh_abm.processes import development, feeding, growth, mortality, movement, spawning

__all__: list[str] = []

_PAPER, _WISCONSIN = "Sable (2007)", "Hanson et al. (1997)"

RULEBOOK = Rulebook(
    "marsh_abm",
    {
        movement.fitness: f"{_PAPER}, Eq. 4",
        movement.expected_ration_j: f"{_PAPER}, Eq. 2",
        movement.projected_weight_g: f"ours, from {_PAPER}, Eq. 1",
        movement.growing_days: f"ours, from {_PAPER}, Table 5.4",
        intake_per_availability: "Holling (1965)",
        feeding.meal_per_availability_g: f"{_PAPER}, Eq. 2",
        feeding.share_taken: f"{_PAPER}, Eq. 3",
        feeding.longest_prey_mm: f"{_PAPER}, section 5.2.2",
        bioenergetics.allometric_rate: _WISCONSIN,
        bioenergetics.dome_curve: "Kitchell et al. (1977)",
        bioenergetics.respiration_dome_curve: "Kitchell et al. (1977)",
        bioenergetics.waste_fraction: _WISCONSIN,
        bioenergetics.assimilated_fraction: _WISCONSIN,
        bioenergetics.weight_change_g: _WISCONSIN,
        growth.limited_gain_g: f"{_PAPER}, section 6.2.3; the limit on losses is ours",
        growth.expected_weight_g: f"{_PAPER}, Table 5.1c",
        growth.grown_length_mm: f"{_PAPER}, section 5.2.2",
        mortality.background_loss: f"{_PAPER}, Table 5.1b",
        mortality.is_starving: f"{_PAPER}, section 5.2.2",
        mortality.leaves: f"{_PAPER}, section 5.2.2",
        spawning.draw_spawning_temperatures: f"{_PAPER}, Table 5.3",
        spawning.eggs_per_brood: f"{_PAPER}, Table 5.3",
        development.stage_duration_h: f"{_PAPER}, Table 5.1b",
        oxygen.larval_mortality_per_h: f"{_PAPER}, Eq. 6",
        oxygen.brood_interval_h: f"{_PAPER}, Eq. 7",
        oxygen.metabolic_multiplier: f"{_PAPER}, Eq. 8",
        oxygen.oxygen_by_habitat: f"ours, after {_PAPER}, Figure 5.3",
        environment.seasonal_temperature_c: f"{_PAPER}, Figure 5.2",
        prey.turnover_per_h: f"{_PAPER}, Table 5.2c",
        prey.logistic_step: f"{_PAPER}, Table 5.2",
    },
)
