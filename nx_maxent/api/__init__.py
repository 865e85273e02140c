"""The one-line functions: fit or sample a graph, or fit bare sequences."""
