"""A salt marsh in Barataria Bay, Louisiana."""
