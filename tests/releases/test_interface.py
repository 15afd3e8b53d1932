"""A program that was written for an earlier release keeps working. interface.py has recorded it."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from tests.releases import interface

RECORDS = sorted(Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.parent.name)
def released(request):
    return json.loads(request.param.read_text())


def by_position(parameters):
    starred = [n for n, name in enumerate(parameters) if name.startswith("*")]
    return [name.rstrip("=") for name in parameters[: min(starred, default=len(parameters))]]


def accepts(now, before):
    """Whether every call that fitted the parameters `before` fits those of `now`."""
    if by_position(now)[: len(by_position(before))] != by_position(before):
        return False
    for name in before:
        if name.startswith("*"):
            stars = name.count("*")
            if name != "*" and not any(new != "*" and new.count("*") == stars for new in now):
                return False
        elif name not in now and f"{name}=" not in now:
            return False
    return all(name in before or name.endswith("=") or name.startswith("*") for name in now)


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("a, b=, *, c=", True),
        ("a=, b=, d=, *, c=, e=", True),
        ("a, b=, c=", True),
        ("a, d=, b=, *, c=", False),
        ("a, b, *, c=", False),
        ("a, *, b=, c=", False),
        ("a, b=", False),
        ("a, b=, *, c=, d", False),
    ],
)
def test_only_additions_with_defaults_are_accepted(now, expected):
    assert accepts(now.split(", "), ["a", "b=", "*", "c="]) is expected


def test_every_name_is_found_and_takes_its_old_arguments(released):
    broken = []
    for module_name, names in released["names"].items():
        module = import_module(module_name)
        for name, before in names.items():
            outer, _, member = name.partition(".")
            thing = getattr(module, outer, None)
            if not hasattr(module, outer) or (member and member not in interface.members(thing)):
                broken.append(f"{module_name}.{name} is gone")
            elif before is not None:
                now = interface.parameters(getattr(thing, member) if member else thing)
                if not accepts(now, before.split(", ") if before else []):
                    broken.append(f"{module_name}.{name} took ({before}), and takes {now}")
    assert broken == []


def test_every_flag_is_there_with_its_choices(released):
    now = interface.flags()
    for command, flags in released["flags"].items():
        for flag, choices in flags.items():
            assert set(choices) <= set(now[command][flag]), (command, flag)


def test_every_route_is_there(released):
    assert set(released["routes"]) <= set(interface.routes())


def test_every_task_has_its_name(released):
    assert set(released["tasks"]) <= set(interface.tasks())
