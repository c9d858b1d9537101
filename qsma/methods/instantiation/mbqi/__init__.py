"""MBQI: the search for a model, by candidates that the game checks and instances refine."""
