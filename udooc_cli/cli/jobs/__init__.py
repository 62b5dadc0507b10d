"""What the everyday commands do to each file."""
