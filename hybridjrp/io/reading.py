"""Instances from files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hybridjrp.instance import Instance
from hybridjrp.io.documents import json_draft, parse_json
from hybridjrp.io.draft import finish
from hybridjrp.io.options import FilePath, Notice, Options, unheard
from hybridjrp.io.text import decode, read_bytes
from hybridjrp.validate import Faults


def read(path: FilePath, **given) -> Instance:
    options, faults = Options(**given), Faults()
    file = Path(path)
    return finish(json_draft(parse_json(decode(read_bytes(file), file, options), file), file, faults), options, faults)


def input_files(path: FilePath, **given) -> list[Path]:
    return [Path(path)]
