"""Sums of a pair law over node pairs: exact, compressed, or over a list of pairs."""
