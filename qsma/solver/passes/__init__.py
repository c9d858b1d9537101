"""Preprocessing: what is done to a formula before the game gets it."""
