"""Scripts for those who work on fishsim. They are not installed with it."""
