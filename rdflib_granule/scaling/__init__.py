"""Cover graphs and RDFS saturation on Apache Spark. Importing this does not import pyspark."""

from rdflib_granule.scaling.cover import cover_graph, cover_size
from rdflib_granule.scaling.frames import read, streamed, write
from rdflib_granule.scaling.saturation import entailed, inferred, saturated
from rdflib_granule.scaling.sessions import session

__all__ = [
    "cover_graph",
    "cover_size",
    "entailed",
    "inferred",
    "read",
    "saturated",
    "session",
    "streamed",
    "write",
]
