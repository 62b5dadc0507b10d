"""The paper's figures, recomputed. `python -m benchmarks.paper` writes them up."""
