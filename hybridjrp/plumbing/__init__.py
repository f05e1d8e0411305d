"""Clocks, threads, processes, signals, files and compiled code. Nothing here knows of buying."""
