"""Real streams, each with its config and its scorecard."""
