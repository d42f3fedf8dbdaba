"""Every place where we lean on more of rdflib than it promises, each with its reason.

For each, `tests/test_workarounds.py` has a test that fails once rdflib no longer needs it.

One stays in compiled code, for speed. `storage/terms.pyx` fills the slots of a `Literal` itself,
since its constructor is slow and respells the text. It also reads them, since its properties are
written in Python.

Two subclass rdflib's plugins, which are slow to import, so they stay where they are used.
`files/rdflib_parsers.py` overrides `newLiteral` and `nodeOrLiteral`, which respell literals,
`property_list`, which drops a subject that stands alone, and `node_element_start`, which refuses
some values of `rdf:ID`. `cli/serializers.py` overrides `label`, which respells literals, and
`sortProperties`, which fails at a decimal beside a NaN.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from importlib import import_module
from io import BytesIO, StringIO
from typing import Any, Final, TypeVar

from rdflib import plugin
from rdflib.graph import ConjunctiveGraph, Dataset, Graph, ReadOnlyGraphAggregate
from rdflib.namespace import _NAMESPACE_PREFIXES_CORE, _NAMESPACE_PREFIXES_RDFLIB, XSD
from rdflib.parser import Parser
from rdflib.query import Processor, Result, UpdateProcessor
from rdflib.serializer import Serializer
from rdflib.store import Store
from rdflib.term import Literal, Node, URIRef

AnyGraph = TypeVar("AnyGraph", bound=Graph)

# Private attributes

#: What each new graph binds unasked. The public way to learn it takes a graph and 29 bindings.
DEFAULT_PREFIXES: Final = {
    name: str(namespace)
    for name, namespace in (_NAMESPACE_PREFIXES_CORE | _NAMESPACE_PREFIXES_RDFLIB).items()
}


def stands_alone(graph: Graph) -> bool:
    """Tell whether a user made this graph. One that a dataset or a parser made has its manager.

    Reading `namespace_manager` would make one, and bind the default prefixes.
    """
    manager = vars(graph).get("_Graph__namespace_manager")
    return manager is None or manager.graph is graph


def on_store(graph: AnyGraph, store_for: Callable[[Graph], Store]) -> AnyGraph:
    """Give the same graph, of the same class, on another store.

    `Graph.store` cannot be set, copying forgets the class, and a subclass has its own constructor.
    """
    twin = object.__new__(type(graph))
    vars(twin).update(vars(graph), _Graph__store=store_for(graph))
    if isinstance(twin, ReadOnlyGraphAggregate):
        twin.graphs = [on_store(member, store_for) for member in twin.graphs]
    if isinstance(twin, ConjunctiveGraph):
        default = on_store(default_graph(twin), lambda _: twin.store)
        setattr(twin, _default_graph_attribute(twin), default)
    return twin


def default_graph(graph: ConjunctiveGraph) -> Graph:
    """Give the graph that takes a dataset's triples. No one name for it is free of warnings."""
    found: Graph = getattr(graph, _default_graph_attribute(graph))
    return found


def _default_graph_attribute(graph: ConjunctiveGraph) -> str:
    is_renamed = isinstance(graph, Dataset) and hasattr(Dataset, "default_graph")
    return "default_graph" if is_renamed else "default_context"


def prepared_from(request: Any) -> tuple[str, Mapping[str, Any], str | None] | None:
    """Give the text, prefixes and base of a prepared request, whose algebra loses some things."""
    return getattr(request, "_original_args", None)


def custom_function(iri: URIRef) -> tuple[Callable[..., Any], bool] | None:
    """Give the function that a user registered, and whether it is raw. rdflib has no getter."""
    module = "rdflib.plugins.sparql.operators"
    # Another thread may be halfway through importing it.
    entry = getattr(sys.modules.get(module), "_CUSTOM_FUNCTIONS", {}).get(iri)
    return None if entry is None or getattr(entry[0], "__module__", "") == module else entry


def n3_prefixes(parser: Any) -> Mapping[str, str]:
    """Give the prefixes that a `SinkParser` has read, which it does not pass to its sink."""
    prefixes: Mapping[str, str] = parser._bindings
    return prefixes


def n3_mistake(error: Any) -> tuple[int, str]:
    """Give the offset and the cause of a `BadSyntax`, whose message has no column."""
    return error._i, error._why


# The caller's frame


def calling_object() -> object:
    """Give the `self` of whoever called the caller. `Store.open` is not told which graph opens."""
    return sys._getframe(2).f_locals.get("self")


def is_called_by_a_parser() -> bool:
    """Tell whether a parser of rdflib's called the method of `Dataset` that called the caller.

    Two parsers "tidy up" by removing the default graph, with all that it held before.
    """
    dataset_method = sys._getframe(2)
    frame = dataset_method.f_back or dataset_method
    return str(frame.f_globals.get("__name__")).startswith("rdflib.plugins.parsers.")


# Stand-ins. A store cannot tell who is asking, but a plugin is handed the graph. So rdflib's
# plugins are registered anew under stand-ins, which leave other stores' graphs to the original.


@cache
def register_stand_ins() -> None:
    known: Any
    for known in list(plugin.plugins()):
        module = getattr(known, "module_path", "")
        if known.kind is Serializer:
            is_replaced = module.startswith("rdflib.plugins.serializers.")
        elif known.kind is Parser:
            is_replaced = module.startswith("rdflib.") and known.class_name in _SYNTAXES
        else:
            is_replaced = module == "rdflib.plugins.sparql.processor"
        if is_replaced:
            name = f"{known.kind.__name__}:{module}:{known.class_name}"
            plugin.register(known.name, known.kind, __name__, name)


def __getattr__(name: str) -> type:
    """Make a stand-in when rdflib first looks it up, so that nothing is imported early."""
    kind, _, path = name.partition(":")
    if kind not in _STAND_INS or not path:
        raise AttributeError(name)
    module, class_name = path.split(":")
    return _STAND_INS[kind](cache(lambda: getattr(import_module(module), class_name)))


def _serializer(original_class: Callable[[], Any]) -> type:
    """Give a serializer that writes our graphs' stated triples, and does not round doubles.

    Some would take inferred triples for stated: Turtle lists the members of `rdfs:Class`, pretty
    XML names an element after its subject's first type, and a patch looks triples up in `target`.
    """
    original = original_class()

    class OfOurGraphs(original):  # type: ignore[misc, valid-type]
        def serialize(self, *arguments: Any, **options: Any) -> Any:
            if "target" in options:
                options["target"] = _as_stated(options["target"])
            return super().serialize(*arguments, **options)

        def label(self, node: Node, position: int) -> str:
            return _unrounded(node, super().label(node, position))

    # The serializer of HexTuples cannot be subclassed.
    is_adapted = hasattr(original, "label") or original.__name__ == "PatchSerializer"

    def create(cls: type, store: Graph, *arguments: Any, **options: Any) -> Any:
        if cls is not stand_in:
            return object.__new__(cls)
        is_ours = hasattr(getattr(store, "store", None), "as_stated")
        chosen = OfOurGraphs if is_ours and is_adapted else original
        return chosen(_as_stated(store), *arguments, **options)

    stand_in = type(original.__name__, (original,), {"__new__": create})
    return stand_in


def _as_stated(graph: Any) -> Any:
    view = getattr(getattr(graph, "store", None), "as_stated", None)
    return graph if view is None else view(graph)


def _unrounded(node: Node, label: str) -> str:
    """Turtle and its relatives write a double with seven digits."""
    if isinstance(node, Literal) and node.datatype == XSD.double and not label.startswith('"'):
        number = float(node)
        if float(label) != number:
            return repr(number) if "e" in repr(number) else f"{number!r}e0"
    return label


class _Handover(threading.local):
    look_ups = 0
    is_pending = False


_HANDOVER: Final = _Handover()


class left_to_the_processor:  # noqa: N801 (a decorator, like `property`)
    """Makes a store's `query` or `update` decline when a `Graph` calls it, and only then.

    `Graph` tells the store neither which graph is asking nor which processor the caller named.
    Once declined, it hands itself to that processor, which by default is our stand-in.
    It is known by its habit of looking the method up twice for one call, first with `hasattr`.
    """

    def __init__(self, method: Callable[..., Any]) -> None:
        self._method = method

    def __get__(self, store: Store | None, owner: type) -> Callable[..., Any]:
        if store is None:
            return self._method
        _HANDOVER.look_ups += 1
        _HANDOVER.is_pending = False
        return partial(self._call, store)

    def _call(self, store: Store, /, *arguments: Any, **options: Any) -> Any:
        look_ups, _HANDOVER.look_ups = _HANDOVER.look_ups, 0
        if look_ups > 1:
            _HANDOVER.is_pending = True
            raise NotImplementedError
        return self._method(store, *arguments, **options)


def _processor(original_class: Callable[[], Any]) -> type:
    """Give a processor that takes what our stores decline. The rest is still rdflib's."""

    def create(cls: type, graph: Any) -> Any:
        is_pending, _HANDOVER.is_pending, _HANDOVER.look_ups = _HANDOVER.is_pending, False, 0
        if is_pending and (ours := getattr(graph.store, "processor_for", None)):
            return ours(graph)
        return original_class()(graph)

    return type("SPARQLProcessor", (Processor, UpdateProcessor), {"__new__": create})


class Answered(Mapping[str, Any]):
    """A finished result, as the mapping that a processor has to return."""

    _ATTRIBUTES: Final = {"type_": "type", "vars_": "vars"} | {
        name: name for name in ("bindings", "askAnswer", "graph")
    }

    def __init__(self, result: Result) -> None:
        self.result = result

    def __getitem__(self, key: str) -> Any:
        return getattr(self.result, self._ATTRIBUTES[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._ATTRIBUTES)

    def __len__(self) -> int:
        return len(self._ATTRIBUTES)


def _result(original_class: Callable[[], Any]) -> type:
    """Give a result class that leaves our results whole. rdflib's would decode every row."""

    def create(cls: type, found: Mapping[str, Any]) -> Any:
        return found.result if type(found) is Answered else original_class()(found)

    return type("SPARQLResult", (Result,), {"__new__": create})


#: A shorter document does not repay loading the bulk readers.
SHORTEST_IN_BULK: Final = 8192
_SYNTAXES: Final = {
    "NTParser": "nt",
    "NQuadsParser": "nquads",
    "TurtleParser": "turtle",
    "TrigParser": "trig",
    "RDFXMLParser": "xml",
}


def _is_short_data(source: Any) -> bool:
    """Measure `data=` without reading it, which would show in the time of a one-line parse."""
    stream = source.getCharacterStream()
    if type(stream) is not StringIO:
        stream = source.getByteStream()
        if type(stream) is not BytesIO:
            return False
    return len(stream.getvalue()) < SHORTEST_IN_BULK


def _parser(original_class: Callable[[], Any]) -> type:
    """Give a parser that offers our stores the whole document, unless it is given options.

    `Graph.parse` never asks the store, and rdflib's parsers add one triple at a time.
    """
    original = original_class()
    syntax = _SYNTAXES[original.__name__]

    class InBulk(original):  # type: ignore[misc, valid-type]
        def parse(self, *arguments: Any, **options: Any) -> Any:
            if len(arguments) == 2 and not options and not _is_short_data(arguments[0]):
                store = getattr(arguments[1], "store", None)
                if in_bulk := getattr(type(store), "parse_in_bulk", None):
                    return in_bulk(store, syntax, super().parse, *arguments)
            return super().parse(*arguments, **options)

    def create(cls: type, *arguments: Any, **options: Any) -> Any:
        return InBulk(*arguments, **options) if cls is stand_in else object.__new__(cls)

    stand_in = type(original.__name__, (original,), {"__new__": create})
    return stand_in


_STAND_INS: Final = {
    "Parser": _parser,
    "Serializer": _serializer,
    "Processor": _processor,
    "UpdateProcessor": _processor,
    "Result": _result,
}
