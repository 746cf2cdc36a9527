"""Why the site misses what it does, by a pattern that a row's quantity matches. The first match counts."""

__all__: list[str] = []

LIKELY_CAUSES = {
    "adult (biomass|production)": "The site has the adults of 1990 to 2003, and the published ranges are from 1965 on. "
    "It also has half as many fish from age 5 as were counted from 1958 to 1996, so the exploitation of 0.3, which we "
    "assumed, may be too high for those years.",
    "the lake alone": "Nothing in the lake ties a year class to the spring's weather, and spawners and predators "
    "explain too little of it. A forecast from the lake is no better than the past mean.",
    "with May": "The lake's own swings from year to year add error to those that May's temperature explains.",
    "": "Not established.",
}
