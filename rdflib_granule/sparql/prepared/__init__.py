"""Reads rdflib's own algebra, for a prepared request that does not carry its text."""
