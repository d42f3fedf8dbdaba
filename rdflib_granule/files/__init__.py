"""Reads RDF files into rows of ids, and writes rows as N-Triples or N-Quads (`lines`).

`sources` finds the files, `text` unpacks and decodes each, and `reading` hands it to a reader.
A new syntax takes a reader, and an entry in the table `syntaxes.SYNTAXES`.
"""
