"""Real places, each a config with its own fit to field data and its own scorecard."""
