"""Instances and plans from files."""

from hybridjrp.reading.instances import input_files, read
from hybridjrp.reading.plans import read_plan

__all__ = ["input_files", "read", "read_plan"]
