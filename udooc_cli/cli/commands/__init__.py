"""One module per typer subcommand. Each imports its machinery only when it runs."""
