"""The SPARQL 1.1 service description."""

from __future__ import annotations

from typing import Final

from rdflib import RDF, RDFS, BNode, Graph, Literal, Namespace, URIRef

from rdflib_granule.server.negotiation import graph_as
from rdflib_granule.server.settings import Settings

_SD: Final = Namespace("http://www.w3.org/ns/sparql-service-description#")
_ENTAILMENT: Final = Namespace("http://www.w3.org/ns/entailment/")
_FORMATS: Final = Namespace("http://www.w3.org/ns/formats/")
_PROFILE: Final = Namespace("http://www.w3.org/ns/owl-profile/")

_REGIMES: Final = {
    "none": "Simple",
    "rdfs": "RDFS",
    "owl-rl": "OWL-RDF-Based",
    "owl-el": "OWL-Direct",
}
_PROFILES: Final = {"owl-rl": [_PROFILE.RL], "owl-el": [_PROFILE.EL]}
_RESULT_FORMATS: Final = (
    *(f"SPARQL_Results_{name}" for name in ("JSON", "XML", "CSV", "TSV")),
    *("Turtle", "N-Triples", "RDF_XML", "JSON-LD"),
)


def description(settings: Settings, endpoint: str, takes_updates: bool, media_type: str) -> bytes:
    """Give the description of the service at `endpoint`, in a media type for graphs."""
    comment = (
        f"Entailment is {settings.entailment}{', with rules' * bool(settings.rules)}, without "
        "axiomatic triples. The parameter inference=false answers from stated triples only."
    )
    facts = [
        (RDF.type, _SD.Service),
        (RDFS.comment, Literal(comment, "en")),
        (_SD.endpoint, URIRef(endpoint)),
        (_SD.defaultEntailmentRegime, _ENTAILMENT[_REGIMES[settings.entailment]]),
        *(
            (_SD.defaultSupportedEntailmentProfile, each)
            for each in _PROFILES.get(settings.entailment, ())
        ),
        (_SD.supportedLanguage, _SD.SPARQL11Query),
        *[(_SD.supportedLanguage, _SD.SPARQL11Update)] * takes_updates,
        (_SD.feature, _SD.UnionDefaultGraph),
        *[(_SD.feature, _SD.BasicFederatedQuery)] * bool(settings.services),
        *((_SD.resultFormat, _FORMATS[name]) for name in _RESULT_FORMATS),
    ]
    graph, service = Graph(), BNode("service")
    graph += ((service, *fact) for fact in facts)
    lines = sorted(graph.serialize(format="nt", encoding="utf-8").splitlines(keepends=True))
    prefixes = {"sd": _SD, "ent": _ENTAILMENT, "formats": _FORMATS, "rdfs": str(RDFS)}
    return graph_as(media_type, b"".join(lines), prefixes)
