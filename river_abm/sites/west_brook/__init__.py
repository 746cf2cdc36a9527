"""West Brook, Massachusetts."""
