"""Classification of OWL 2 EL ontologies, by consequence-based saturation."""
