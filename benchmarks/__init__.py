"""The measurements of docs/performance.md. Each part prints its Markdown tables."""
