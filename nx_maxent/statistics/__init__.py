"""Graph statistics computed on arrays of edges."""
