"""Why the site misses what it does, by a pattern that a row's quantity matches. The first match counts."""

__all__: list[str] = []

LIKELY_CAUSES = {
    "^catches, ": "The model's brook trout multiply once the salmon have gone, and the real ones did not. Nothing in "
    "it says which year class will be strong.",
    "^held-out lengths": "Three of the four lengths outside are of 2008, whose summer was wet and whose trout grew far "
    "more than in any fitted year. Ours respond too little.",
    "^held-out catches": "Older fish survive at nearly the same rate every year, where the real ones vary, and move in "
    "and out of the reach.",
    "^held-out values": "The bands hold 29 of 37, and 30 would pass. We tried more variation in the first year class, "
    "a proportional error on catches, and wider ranges for the fit.",
    "": "Not established.",
}
