"""Every rule of the river that a user can replace, with its source."""

from fishcore.biology import bioenergetics, weather
from fishcore.rules.rulebook import Rulebook
from river_abm.environment import channel
from river_abm.environment import conditions as environment
from river_abm.parameters.schema import CATALOGUE
from river_abm.processes import feeding, flow_risks, growth, mortality, movement, recruitment, spawning

__all__: list[str] = []

_THESIS, _WISCONSIN, _INSTREAM = "Bolduc (2006)", "Hanson et al. (1997)", "inSTREAM, by Railsback et al."
_OURS = f"ours, from the description in {_THESIS}"

RULEBOOK = Rulebook(
    "river_abm",
    {
        movement.risk_over_growth: _THESIS,
        feeding.capture_probability: f"{_THESIS}, Eq. 2",
        feeding.search_area_m2: _THESIS,
        feeding.floater_share: _OURS,
        feeding.drift_left: "ours",
        growth.gain_g: f"{_THESIS}, Appendix A",
        bioenergetics.allometric_rate: _WISCONSIN,
        bioenergetics.cold_water_curve: "Thornton and Lessem (1978)",
        bioenergetics.respiration_dome_curve: "Kitchell et al. (1977)",
        bioenergetics.waste_fraction: _WISCONSIN,
        bioenergetics.assimilated_fraction: _WISCONSIN,
        bioenergetics.weight_change_g: _WISCONSIN,
        growth.grown_length_mm: _THESIS,
        mortality.predation_per_d: f"{_THESIS}, Eq. 4 to 6",
        mortality.exposure: _OURS,
        mortality.heat_survival: _INSTREAM,
        mortality.heat_mortality_per_d: _OURS,
        mortality.is_starving: _THESIS,
        flow_risks.shallows_per_d: _INSTREAM,
        flow_risks.left_behind: "ours, after Saltveit et al. (2001) and Halleraker et al. (2003)",
        flow_risks.swimming_speed_m_s: _INSTREAM,
        flow_risks.washout_per_d: _INSTREAM,
        channel.suits_spawning: _THESIS,
        spawning.eggs_per_female: _INSTREAM,
        spawning.development_per_d: _INSTREAM,
        spawning.redd_mortality_per_d: _OURS,
        spawning.dewatering_per_d: f"ours, with the rate of {_INSTREAM}",
        recruitment.smolt_length_mm: f"{_THESIS}, Figure 6",
        environment.hump: f"{_THESIS}, Eq. 1 and 3",
        environment.daylight_h: "Brock (1981)",
        weather.seasonal_temperature_c: "ours",
    },
    examples={"own": lambda: growth.daily_traits(CATALOGUE.resolve(), 10.0)[0]},
)
