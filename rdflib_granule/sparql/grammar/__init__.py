"""The SPARQL 1.1 grammar, read by recursive descent from tokens straight into the algebra.

Each parser extends the one before: tokens, triples, expressions, patterns, then queries or updates.
They are written by hand because lark's LALR parser takes four times as long over a short query,
even with a grammar of a dozen rules and no algebra to build.
"""
