"""The paper's figures, recomputed. `python -m udooc_cli.analysis.paper` writes them up."""
