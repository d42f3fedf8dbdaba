"""Answers small queries a row at a time, by nested loops in compiled code.

The rest of the engine works on blocks of rows, at some tens of microseconds a step however few
the rows. Here a step costs a binary search. A query is tried this way first, on a budget of
steps, and goes to the block engine if it has a feature that is missing here or proves large.
"""
