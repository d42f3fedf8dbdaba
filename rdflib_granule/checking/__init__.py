"""Finds the faults of an ontology and its data by columns, and their proofs on demand."""
