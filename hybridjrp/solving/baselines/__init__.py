"""The paper's three algorithms as printed: `ide-paper`, `de` and `sa`. A random start, and no local search."""
