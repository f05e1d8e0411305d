"""Instances as files: the way back from `reading`."""
