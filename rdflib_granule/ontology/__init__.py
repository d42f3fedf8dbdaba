"""OWL 2 axioms as values, and the one place that knows how they are spelt in triples."""
