"""Entailed answers from endpoints that do no reasoning."""

from rdflib_granule.federation.federated_graph import federate

__all__ = ["federate"]
