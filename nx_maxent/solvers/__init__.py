"""The convex problem that every model poses, and the registry of methods that solve it."""
