"""What a program could use in a release, it can still use."""

from importlib import import_module
from pathlib import Path

import pytest

from tests.released.interface import interface

RELEASES = sorted(Path(__file__).parent.glob("interface-*.txt"))
MODULES = (
    "containment",
    "errors",
    "generalization.cursor",
    "generalization.spark",
    "hoot",
    "rules",
)


def accepts_the_same_calls(new, old):
    def positional(parameters):
        return [each.rstrip("=") for each in parameters if each[0] != "*"]

    optional = {each.lstrip("*") for each in new if each.endswith("=")}
    required = {each.lstrip("*") for each in new if not each.endswith(("=", "..."))}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and {each.strip("*=") for each in old} <= {each.strip("*=") for each in new}
        and {each.lstrip("*") for each in old if each.endswith("=")} <= optional
        and required <= {each.lstrip("*") for each in old}
    )


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        ("a b= c= *k= *l=", True),
        ("a= b= k=", True),
        ("b= a *k=", False),
        ("a b *k=", False),
        ("a b=", False),
        ("a b= *k= *l", False),
    ],
)
def test_a_change_of_parameters_is_judged(new, expected):
    assert accepts_the_same_calls(new.split(), ["a", "b=", "*k="]) == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_name_argument_and_flag_remains(release):
    released = {path: old for path, *old in map(str.split, release.read_text().splitlines())}
    now = interface()
    assert len(released) > 500
    assert [path for path in released if path not in now] == []
    changed = {path: now[path] for path, old in released.items() if now[path] != old}
    assert {
        p: new for p, new in changed.items() if not accepts_the_same_calls(new, released[p])
    } == {}


@pytest.mark.parametrize("name", MODULES)
def test_a_documented_module_is_an_attribute_of_its_package(name):
    package, _, last = f"rdflib_granule.{name}".rpartition(".")
    assert import_module(f"{package}.{last}") is getattr(import_module(package), last)
