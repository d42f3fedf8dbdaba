"""Typer's commands and groups, made to refuse repeated options and to show flags plainly."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from rdflib_granule.errors import InvalidArgument


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuse a second value for an option, which would silently replace the first."""
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(given).items():
            if times == 1 or not isinstance(option, TyperOption) or option.multiple:
                continue
            if not option.is_flag:
                raise InvalidArgument(f"{'/'.join(option.opts)} takes one value; give it once")
            if set(args) & set(option.opts) and set(args) & set(option.secondary_opts):
                raise InvalidArgument(f"give either {option.opts[0]} or {option.secondary_opts[0]}")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        from rdflib_granule.storage.normalization import literals_as_written

        with literals_as_written():
            return super().invoke(ctx)


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """The help would show `<bool>` after a flag, as if it took a value."""
    for parameter in parameters:
        if isinstance(parameter, TyperOption) and parameter.is_flag:
            parameter.metavar = ""
    return parameters
