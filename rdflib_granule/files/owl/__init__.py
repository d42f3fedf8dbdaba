"""Reads OWL 2's functional syntax and OWL/XML. Both feed `ontology.builder`, which gives rows."""
