"""Real lakes, each with its config, its field data and its scorecard."""
