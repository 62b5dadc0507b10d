from udooc_cli.cli.main import udz

udz()
