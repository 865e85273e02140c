"""The networkx backend "maxent"."""
