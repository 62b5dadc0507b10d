"""Each flag is defined once. The parser, help, completion and the manual are made from that."""
