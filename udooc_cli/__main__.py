from udooc_cli.cli.main import udz

raise SystemExit(udz())
