"""The orders of the `orders` command: in the terminal, as tables, for purchasing systems, and ready to print."""
