"""The search for a model: candidates, which the game checks and instances refine."""
