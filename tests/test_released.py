"""What each release offered still works: its names, signatures, commands, flags, exit statuses and JSON keys.

formats/surface-VERSION.json is what `library()` and `commands()` gave on that release. Never edit one; add the next.
"""

import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import hybridjrp
from hybridjrp.cli import main

FORMATS = Path(__file__).parent / "formats"
RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(FORMATS.glob("surface-*.json"))}
INSTANCE = str(FORMATS / "instance-1.json")


def parameters(function):
    """Each as [name, kind, default]. The default is None where there is none."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def described(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing), "bases": [], "attributes": [], "methods": {}}
    names = {name for name in dir(thing) if not name.startswith("_") and not hasattr(Exception, name)}
    names |= {field.name for field in fields(thing)} if is_dataclass(thing) else set()
    methods = {name: getattr(thing, name) for name in sorted(names) if inspect.isfunction(getattr(thing, name, None))}
    return {
        "parameters": parameters(thing),
        "bases": [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"],
        "attributes": sorted(names - methods.keys()),
        "methods": {name: parameters(method) for name, method in methods.items()},
    }


def library():
    found = {name: described(getattr(hybridjrp, name)) for name in hybridjrp.__all__ if name != "__version__"}
    for parameter in found["Result"]["parameters"]:
        parameter[2] = "the version" if parameter[2] == repr(hybridjrp.__version__) else parameter[2]
    return found


def flag(parameter):
    info = parameter.to_info_dict()
    default = info["default"]
    return {
        "default": default if isinstance(default, str | int | float) and default is not False else None,
        "required": info["required"],
        "repeats": info["multiple"] or info["nargs"] == -1,
        "takes_value": not info.get("is_flag"),
        "choices": list(info["type"].get("choices", ())),
    }


def commands():
    found, context = {}, click.Context(main)
    for name, command in {"": main, **{x: main.get_command(context, x) for x in main.list_commands(context)}}.items():
        options = [each for each in command.params if isinstance(each, click.Option)]
        found[name] = {
            "arguments": [flag(each) for each in command.params if each not in options],
            "options": {spelling: flag(each) for each in options for spelling in (*each.opts, *each.secondary_opts)},
        }
    return found


def each_released(part):
    return pytest.mark.parametrize(("release", "name"), [(x, name) for x in RELEASES for name in RELEASES[x][part]])


def assert_takes_the_same_calls(now, released):
    """New parameters have a default, and come last or by keyword only."""
    positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [each for each in released if each not in now] == []
    assert [name for name, _, default in (each for each in now if each not in released) if default is None] == []


@each_released("library")
def test_a_released_name_keeps_its_signature_and_attributes(release, name):
    now, released = library()[name], RELEASES[release]["library"][name]
    assert_takes_the_same_calls(now["parameters"], released["parameters"])
    assert set(released["bases"]) <= set(now["bases"]) and set(released["attributes"]) <= set(now["attributes"])
    for method, signature in released["methods"].items():
        assert_takes_the_same_calls(now["methods"][method], signature)


def test_the_version_is_public():
    assert "__version__" in hybridjrp.__all__ and hybridjrp.__version__ in run("--version").stdout


@each_released("commands")
def test_a_released_command_keeps_its_flags_and_defaults(release, name):
    now, released = commands()[name], RELEASES[release]["commands"][name]
    assert now["arguments"][: len(released["arguments"])] == released["arguments"]
    for spelling, old in released["options"].items():
        new = now["options"][spelling]
        assert set(old["choices"]) <= set(new["choices"]), spelling
        assert new | {"choices": []} == old | {"choices": []}, spelling
    added = [each for spelling, each in now["options"].items() if spelling not in released["options"]]
    assert not any(each["required"] for each in (*added, *now["arguments"][len(released["arguments"]) :]))


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_the_exit_statuses_keep_their_meanings(tmp_path):
    """Those of signals and closed pipes are in cli/."""
    (tmp_path / "empty-plan.json").write_text('{"groups": []}')
    (tmp_path / "short.csv").write_text("item,supplier,price,demand,capacity,holding_cost,order_cost\na,S,1,9,5,1,1")
    assert run("evaluate", INSTANCE, FORMATS / "result-1.json").exit_code == 0
    assert run("solve", tmp_path / "missing.json").exit_code == run("solve", "--no-such-flag").exit_code == 2
    assert run("evaluate", INSTANCE, tmp_path / "empty-plan.json").exit_code == 3
    assert run("solve", tmp_path / "short.csv").exit_code == 3


def keys(value, path=""):
    """The path of every key, such as `.plan.groups.lines.item`."""
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in (f"{path}.{key}", *keys(inner, f"{path}.{key}"))}
    return {found for inner in value for found in keys(inner, path)} if isinstance(value, list) else set()


@pytest.mark.parametrize(
    ("saved", "arguments"),
    [
        ("result-1.json", ["solve", INSTANCE, "--warm-start", FORMATS / "result-1.json", "--iterations", 1]),
        ("evaluation-1.json", ["evaluate", INSTANCE, FORMATS / "result-1.json", "--start", "2027-01-04"]),
        ("terms-1-result.json", ["plan", FORMATS / "terms-1.json", "--start", "2027-01-04", "--iterations", 1]),
    ],
)
def test_json_keeps_its_keys(saved, arguments):
    now, released = json.loads(run(*arguments, "--json").stdout), json.loads((FORMATS / saved).read_text())
    assert now["format"] == released["format"]
    assert keys(released) - keys(now) == set()
