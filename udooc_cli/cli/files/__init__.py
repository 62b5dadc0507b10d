"""Opening inputs, naming outputs, and writing them so that nothing is lost."""
