"""Consistency checking: the errors and likely slips of an ontology and its data, with proofs."""
