"""From constraints on nodes to a fitted model."""
