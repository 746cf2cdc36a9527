"""The papers' experiments.

Each module's `conduct` takes a `Lab` and returns an `Outcome`, and its `present` makes a report's sections from the
outcome's tables alone, so that a saved study can be drawn again.
"""

__all__: list[str] = []

QUICK = "QUICK VERSION: small models and few replicates, to try the command. Its conclusions are not evidence."
STUDIES = {
    "perch-matrices": "the lake against three perch matrices (Sable 2007, chapter 2)",
    "data-length": "matrices from 5 to 40 years of data (chapter 3)",
    "predator-prey": "two-species matrices (chapter 4, and Sable and Rose)",
    "marsh-stressors": "low oxygen, marsh loss and avoidance (chapter 5)",
    "marsh-matrices": "the marsh against shrimp and killifish matrices (chapter 6)",
    "steelhead": "spawners, flow and temperature (Bolduc 2006)",
    "walleye-lags": "lags in a fishery's yield (Jensen 1999)",
    "shad-cycles": "the shad's cycle (Bennie et al.)",
    "compare": "is a matrix good enough for the change that you give with --survival?",
}
