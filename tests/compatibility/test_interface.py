"""Programs written against a release keep working: the pins may only grow."""

import inspect
import json
import re
from dataclasses import is_dataclass
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import click
import pytest

from irfmatch.cli.main import cli

PACKAGES = ("irfmatch", "var", "dsge", "montecarlo")
# Later additions have the same shape, in a file for each feature.
FILES = [Path(__file__).with_name("interface.json"), *sorted(Path(__file__).parent.glob("added/*"))]
PINNED = [json.loads(file.read_text(encoding="utf-8")) for file in FILES]


def pinned(package, kind):
    parts = [one if package == "irfmatch" else one.get(package, {}) for one in PINNED]
    return [part[kind] for part in parts if kind in part]


def pins(kind):
    return [
        pytest.param(package, name, value, id=f"{package}.{name}")
        for package in PACKAGES
        for part in pinned(package, kind)
        for name, value in part.items()
    ]


def find(package, name):
    return attrgetter(name)(import_module(package))


def arguments(function):
    """Each as it is written, with a star if it is keyword-only."""
    return [
        "*" * (one.kind is one.KEYWORD_ONLY) + str(one.replace(annotation=one.empty))
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]


def attributes(kind):
    """Those of the class, and those that its instances are declared to have or are given."""
    names = set(dir(kind))
    for base in kind.__mro__[:-1]:
        names.update(inspect.get_annotations(base))
        if "__init__" in vars(base) and not is_dataclass(base):
            targets = re.findall(r"^ *(self\..*?) = ", inspect.getsource(base.__init__), re.M)
            names.update(re.findall(r"self\.(\w+)", " ".join(targets)))
    return names


@pytest.mark.parametrize("package", PACKAGES)
def test_the_public_names_are_the_pinned_ones(package):
    names = import_module(package).__all__
    assert set(names) == set().union(*pinned(package, "names"))
    assert all(find(package, name) for name in names)


@pytest.mark.parametrize(("package", "name", "old"), pins("signatures"))
def test_old_calls_still_bind(package, name, old):
    new = arguments(find(package, name))
    positional = [argument for argument in old if not argument.startswith("*")]
    assert new[: len(positional)] == positional
    assert set(old) <= set(new)
    assert all("=" in one or one.startswith("**") for one in set(new) - set(old))


@pytest.mark.parametrize(("package", "name", "old"), pins("attributes"))
def test_results_keep_their_attributes(package, name, old):
    assert set(old) <= attributes(find(package, name))


@pytest.mark.parametrize(("package", "name", "old"), pins("commands"))
def test_commands_keep_their_flags(package, name, old):
    command = cli.get_command(click.Context(cli), name)
    assert set(old) <= {flag for one in command.params for flag in one.opts}
