"""Which symbols a block gets: fixed groups, learned phrases, or fields."""
