"""A model's equations by name, and how a user's functions take their places."""
