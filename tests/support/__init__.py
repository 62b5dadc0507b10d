"""What the tests share: made-up data, hand-built files and ways to damage them."""
