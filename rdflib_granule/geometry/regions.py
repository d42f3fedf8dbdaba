"""From the WKT geometries in a graph to facts about regions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Final

from rdflib.graph import Graph
from rdflib.term import BNode, Node

from rdflib_granule.entailment.any_graph import checked_graph
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import GeometryError, InvalidArgument
from rdflib_granule.geometry.disjointness import disjoint_groups
from rdflib_granule.geometry.topology import Topology
from rdflib_granule.geometry.vocabulary import GEO
from rdflib_granule.geometry.wkt import Shape, load_shapely, shape_of

_AREAS: Final = ("Polygon", "MultiPolygon")


def region_facts(graph: Graph, only: Iterable[Node] | None = None) -> list[tuple[Node, Node, Node]]:
    """Return triples from which the four relations follow, for all regions with a geometry.

    A region is the interior of its shape, so those that only touch are disjoint. `only` chooses
    among the regions. Add the result to a graph with `+=`. Raises `GeometryError` for a shape that
    is malformed, is no area or point, or is in another reference system than the rest.
    """
    checked_graph(graph)
    # A term is a string, and would be taken a character at a time.
    if isinstance(only, str) or not isinstance(only, Iterable | None):
        raise InvalidArgument(f"only must be a list of regions, not {only!r}")
    chosen = None if only is None else list(only)
    for region in chosen or ():
        if not isinstance(region, Node):
            raise InvalidArgument(f"only holds {region!r}, which is not an rdflib term")
    literals = _literals(graph)
    names = sorted(literals if chosen is None else set(chosen), key=str)
    topology = Topology(_geometries(names, literals))
    pairs = {
        GR.within: topology.within(),
        GR.notDisjointFrom: topology.not_disjoint(),
        GR.notWithin: topology.not_within(),
    }
    facts: list[tuple[Node, Node, Node]] = [
        (names[a], predicate, names[b]) for predicate, found in pairs.items() for a, b in found
    ]
    for group in disjoint_groups(topology):
        if len(group) == 2:
            facts.append((names[group[0]], GR.disjointFrom, names[group[1]]))
        else:
            predicate, key = GR.granularity, BNode()
            facts += ((names[member], predicate, key) for member in group)
    # A region is within itself only if some fact mentions it.
    return [(names[0], GR.within, names[0])] if len(names) == 1 else facts


def _literals(graph: Graph) -> dict[Node, list[Node]]:
    """Give the WKT of each feature, and of each geometry that belongs to no feature."""
    texts: dict[Node, list[Node]] = defaultdict(list)
    for geometry, literal in graph.subject_objects(GEO.asWKT, unique=True):
        texts[geometry].append(literal)
    features: dict[Node, list[Node]] = {}
    owned = set()
    for link in GEO.hasGeometry, GEO.hasDefaultGeometry:
        linked: dict[Node, list[Node]] = defaultdict(list)
        for feature, geometry in graph.subject_objects(link, unique=True):
            if geometry in texts:
                linked[feature] += texts[geometry]
                owned.add(geometry)
        features |= linked
    return {node: found for node, found in texts.items() if node not in owned} | features


def _geometries(names: list[Node], literals: dict[Node, list[Node]]) -> list[Any]:
    geometries, first = [], None
    for name in names:
        try:
            shapes = [shape_of(literal) for literal in literals.get(name, ())]
            for shape in shapes:
                first = first or (name, shape.crs)
                if shape.crs != first[1]:
                    raise GeometryError(f"it is in <{shape.crs}>, and {first[0]} in <{first[1]}>")
            geometries.append(_region(shapes))
        except GeometryError as error:
            raise GeometryError(f"cannot take {name} as a region: {error}") from error
    return geometries


def _region(shapes: list[Shape]) -> Any:
    """Give an area or a single point.

    Part of a line can run along the edge of an area that it is within, and what lies in that part
    would inherit a wrong answer.
    """
    shapely = load_shapely()
    if not shapes:
        raise GeometryError("it has no geo:asWKT")
    parts = [shape.geometry for shape in shapes]
    whole = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    if whole.is_empty:
        raise GeometryError("its geometry is empty")
    if whole.geom_type in (*_AREAS, "Point"):
        return whole
    if not whole.area:
        raise GeometryError(f"a {whole.geom_type} is no area or point; leave it out by `only`")
    return shapely.union_all([part for part in shapely.get_parts(whole) if part.area])
