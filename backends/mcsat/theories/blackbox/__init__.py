"""Procedures for conjunctions, supplied by the user."""
