"""The former place of `udooc_cli.damage`."""
