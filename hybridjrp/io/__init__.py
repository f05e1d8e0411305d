"""Reading and writing instances, and reading plans back."""

from hybridjrp.io.plans import read_plan
from hybridjrp.io.reading import input_files, read
from hybridjrp.io.writing import instance_json, write_instance

__all__ = ["input_files", "instance_json", "read", "read_plan", "write_instance"]
