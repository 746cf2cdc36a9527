"""What happens to the marsh's animals, with a function for each equation."""
