"""Attributes that are computed, or imported, on first use."""

import ast
import sys
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["exports", "lazy"]


def exports(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]], list[str]]:
    """Give a package's `__getattr__`, `__dir__` and `__all__`, for the names that its stub imports.

    This is Scientific Python's SPEC 1, with absolute imports. Type checkers read the same stub.
    """
    attributes = vars(sys.modules[package])
    stub = ast.parse(attributes["__loader__"].get_data(f"{attributes['__path__'][0]}/__init__.pyi"))
    imports = (line for line in stub.body if isinstance(line, ast.ImportFrom))
    module_of = {each.name: str(line.module) for line in imports for each in line.names}

    def get(name: str) -> Any:
        if name not in module_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        attributes[name] = getattr(import_module(module_of[name]), name)
        return attributes[name]

    return get, lambda: sorted(module_of), sorted(module_of)


if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:  # noqa: N801
        """`cached_property` without the lock that, before Python 3.12, all instances share.

        Two threads may both compute the value, so it must not matter which one's is kept.
        """

        def __init__(self, compute):
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            value = instance.__dict__[self._compute.__name__] = self._compute(instance)
            return value
