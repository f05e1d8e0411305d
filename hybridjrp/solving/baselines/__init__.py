"""The paper's three algorithms as printed: `ide-paper`, `de` and `sa`. A random start, and no local search."""

from hybridjrp.solving.baselines.runner import KERNELS, check, search

__all__ = ["KERNELS", "check", "search"]
