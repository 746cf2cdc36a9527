"""Set up a balanced lake from what a biologist knows of her own."""
