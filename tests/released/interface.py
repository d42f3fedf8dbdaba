"""Lists the package's public interface, a name a line, each with its parameters.

To list that of a release, run this file with the release first on Python's path.
"""

import inspect
from importlib import import_module

import typer

PACKAGE = "rdflib_granule"
# Those that the manual names, and those with an `__all__`.
MODULES = (
    "",
    ".cli",
    ".containment",
    ".containment.views",
    ".errors",
    ".federation",
    ".generalization.cursor",
    ".generalization.spark",
    ".hierarchy",
    ".hoot",
    ".remote",
    ".rules",
    ".store",
)
# What the public functions return.
RESULTS = {
    "check": lambda granule, graph: granule.check(graph),
    "contained": lambda granule, graph: granule.contained(*["SELECT ?x { ?x a ?c }"] * 2),
    "explain": lambda granule, graph: granule.explain(graph, next(iter(graph))),
    "lgg": lambda granule, graph: granule.lgg(graph, graph),
    "minimize": lambda granule, graph: granule.minimize(graph),
    "rewrite": lambda granule, graph: granule.rewrite("ASK {}", graph),
    "select": lambda granule, graph: granule.select(graph, "SELECT ?x {}")["x"],
    "views": lambda granule, graph: granule.views(graph),
    "views().add": lambda granule, graph: granule.views(graph).add("v", "SELECT ?x { ?x a <u:C> }"),
}


def parameters(function):
    """In order. A star precedes those given by keyword only, and `=` follows optional ones."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    marks = {"VAR_POSITIONAL": "*...", "VAR_KEYWORD": "**...", "KEYWORD_ONLY": "*{}"}
    return [
        marks.get(each.kind.name, "{}").format(each.name) + "=" * (each.default is not each.empty)
        for each in listed
        if each.name != "self"
    ]


def _is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith(PACKAGE)


def _members(path, class_):
    bases = [base for base in class_.__mro__ if _is_ours(base)]
    names = {name for base in bases for name in (*vars(base), *inspect.get_annotations(base))}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(class_, name, None)
        yield f"{path}.{name}", parameters(member) if inspect.isroutine(member) else []


def _names():
    for module in (import_module(PACKAGE + name) for name in MODULES):
        own = [
            n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        for name in sorted(getattr(module, "__all__", own)):
            if not name.startswith("_"):
                path, thing = f"{module.__name__}:{name}", getattr(module, name)
                yield path, parameters(thing) if callable(thing) else []
                if inspect.isclass(thing):
                    yield from _members(path, thing)


def _results():
    from rdflib import RDF, URIRef

    granule = import_module(PACKAGE)
    for name, call in RESULTS.items():
        graph = granule.load().add((URIRef("u:a"), RDF.type, URIRef("u:C")))
        yield from _members(f"{PACKAGE}:{name}()", type(call(granule, graph)))


def _commands(path, command):
    options = (each for each in command.params if each.param_type_name == "option")
    for option in options:
        yield from ((f"{path}:{flag}", []) for flag in (*option.opts, *option.secondary_opts))
    for name, inner in sorted(getattr(command, "commands", {}).items()):
        yield from _commands(f"{path}.{name}", inner)


def interface():
    command = typer.main.get_command(import_module(f"{PACKAGE}.cli.app").app)
    return dict([*_names(), *_results(), *_commands("granule", command)])


if __name__ == "__main__":
    for path, names in interface().items():
        print(path, *names)
