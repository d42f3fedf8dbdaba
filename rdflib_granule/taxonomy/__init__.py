"""Navigating, minimizing and drawing the hierarchies of a graph."""
