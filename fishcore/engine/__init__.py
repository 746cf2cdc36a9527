"""What runs an individual-based model: columns of animals, their Mesa views, compiled rules and checkpoints."""
