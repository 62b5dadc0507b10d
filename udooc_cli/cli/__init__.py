"""The command line: a gzip-style filter and typer subcommands over one implementation."""
