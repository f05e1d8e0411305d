"""The only place where the exact side and the search side meet."""
