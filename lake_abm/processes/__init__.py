"""What happens to the lake's animals, with a function for each equation."""
