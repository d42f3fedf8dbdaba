"""Evaluates SPARQL over columns of ids, a block of rows at a time.

`queries` and `updates` are the entry points. `planner` turns the algebra into operators, each of
which joins a `Table` of solutions with one pattern. `rowwise` answers small queries without tables.
"""
