"""What happens to the river's animals, with a function for each equation."""
