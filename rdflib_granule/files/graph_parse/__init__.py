"""Fast readers behind `Graph.parse`, which give the very terms and prefixes that rdflib's would.

Each raises `Irregular` at whatever it is unsure of, and rdflib's parser then reads the document.
"""
