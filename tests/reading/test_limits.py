"""Reading takes memory for what a file holds, and what is too large is refused before it is laid out."""

import os
import threading
import tracemalloc
from contextlib import suppress

import pytest
from spreadsheets import COSTS, faults, text_file

from hybridjrp import read
from hybridjrp.reading import limits

SHORT = "item,supplier,price,demand\na,S,2,10\n"


def test_a_small_file_takes_little_memory(tmp_path):
    path = text_file(tmp_path, SHORT)
    tracemalloc.start()
    try:
        assert read(path, **COSTS).items[0].demand == 10
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read_to_its_end_or_to_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    sent = []

    def pipe(name, spaces):
        def send():
            with suppress(BrokenPipeError), (tmp_path / name).open("w") as file:
                file.write(SHORT + " " * spaces + "\nb,S,3,20")
                sent.append(name)

        os.mkfifo(tmp_path / name)
        threading.Thread(target=send, daemon=True).start()
        return tmp_path / name

    assert [item.demand for item in read(pipe("short", 900_000), **COSTS).items] == [10, 20]
    assert "above the limit of 1 MB" in faults(pipe("long", 5_000_000), **COSTS)[0]
    assert sent == ["short"]


def test_short_rows_under_a_vast_header_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 50_000)
    text = "item,supplier,price,demand" + "," * 1000 + "\n" + "a,S,2,10\n" * 60
    assert "60 rows and 1,004 columns" in faults(text_file(tmp_path, text), **COSTS)[0]
