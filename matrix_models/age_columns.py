"""The columns of a table by age, as fits and fisheries read them."""

from fishcore.readers import ColumnSpec

__all__: list[str] = []

_WEIGHT = "(weight|wt|mass)"
ABUNDANCE = ColumnSpec("abundance", ("abundance",), "count")
FECUNDITY = ColumnSpec("fecundity", ("fecundity", "eggs per female"), "count", nouns=("eggs", "female"))
SURVIVAL = ColumnSpec("survival", ("surv(ival)?( rate)?",), "fraction")
MATURE = ColumnSpec("fraction_mature", ("((frac|prop)(tion|ortion)? )?mat(ure|urity)?( ogive)?",), "fraction")
LENGTH = ColumnSpec("length_mm", ("length|len|[tfs]l",), "mm", "leave", unlike="increment")
WEIGHT = ColumnSpec(
    "weight_g", (f"((stock|body) )?{_WEIGHT}",), "g", "refuse", unlike="catch|landings?|discards?|spawners?|increment"
)
SPAWNER_WEIGHT = ColumnSpec("spawner_weight_g", (f"spawners? {_WEIGHT}",), "g", "refuse")
CATCH_WEIGHT = ColumnSpec("catch_weight_g", (f"catch {_WEIGHT}|{_WEIGHT} (in |of )?(the )?catch",), "g", "refuse")
NATURAL_MORTALITY = ColumnSpec("m", ("m", "nat(ural)? mort(ality)?( rate)?( m)?"), "1/yr")
FISHING_MORTALITY = ColumnSpec("f", ("f", "fishing mort(ality)?( rate)?( f)?"), "1/yr")
SELECTIVITY = ColumnSpec("selectivity", ("selectivity|selection|sel",), "fraction")

OUTPUTS = {  # by table, what our own runs and projections write beside the columns that are read back
    "ages": "replicate|length_increment_mm|weight_increment_g|spawner_weight_g",
    "annual": r"replicate|days|(mean_)?(yearlings|adults|adult_biomass_g)|(age2_)?recruits|yearling_survival|patchiness"
    r"|(start|end)_(abundance|biomass_g)|entered(_g)?|died_\w+|(harvest|growth)_g|(yield|biomass)_kg|\w+_food_mg_m3"
    r"|yoy_(length_mm|weight_g)|\w+_(per|kg)_ha|harvest_length_mm|psd\w*|spr|stocked_share|heat_stress_d",
    "young": "replicate|entered|mortality_per_d|starved",
    "stages": "replicate",
}
