"""Proofs of entailed triples, found backward from the conclusion when somebody asks."""
