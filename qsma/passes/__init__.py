"""Transformations of a problem, each with the way back for its models."""
