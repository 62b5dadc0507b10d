"""The work and the presentation of the subcommands that report: as rich tables, or as JSON."""
