"""DataFrames as grids. pandas is never imported: whoever has a DataFrame has done that."""

from datetime import date, time, timedelta
from numbers import Number
from typing import Any

from hybridjrp.reading import limits
from hybridjrp.reading.grid import Cell, Contents


def frame_contents(frame: Any, place: str) -> Contents:
    limits.check_span(place, *frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif frame.index.dtype.kind == "O":  # labels with no name, which are usually the items
        frame = frame.rename_axis(["item"] * frame.index.nlevels).reset_index(allow_duplicates=True)
    headers = [[_cell(name) for name in frame.columns.get_level_values(n)] for n in range(frame.columns.nlevels)]
    if headers == [list(range(frame.shape[1]))]:  # read without a header
        headers = []
    columns = [_column(frame.iloc[:, number]) for number in range(frame.shape[1])]
    return Contents([*headers, *map(list, zip(*columns, strict=True))])


def _column(series: Any) -> list[Cell]:
    return ["" if blank else _cell(value) for value, blank in zip(series.tolist(), series.isna().tolist(), strict=True)]


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return "" if value.startswith("Unnamed: ") else value.strip()
    if isinstance(value, bool | float | date | time | timedelta):
        return value
    if isinstance(value, int) and abs(value) >= 2**53:  # an id that a float would round
        return str(value)
    if isinstance(value, Number) and not isinstance(value, complex):
        return float(value)  # type: ignore[arg-type]
    return value.start_time if hasattr(value, "start_time") else str(value)
