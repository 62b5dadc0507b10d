"""What the code ranks: fixed groups or learned phrases, and the table that lists them."""
