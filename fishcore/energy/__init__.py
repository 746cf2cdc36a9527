"""The library of published bioenergetics, and the calculator of a fish's energy budget."""
