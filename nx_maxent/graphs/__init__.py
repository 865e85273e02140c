"""Graphs to arrays and back. Only the adapters know networkx or igraph objects."""
