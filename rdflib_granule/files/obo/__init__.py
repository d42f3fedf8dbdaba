"""Reads OBO and OBO Graphs JSON.

OBO's specification gives the meaning of each clause in OWL's functional syntax. Both readers write
that syntax, and its compiled reader makes the triples.
"""
