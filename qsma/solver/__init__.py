"""The incremental solver: its assertions, the plan of methods, and the last check of a model."""
