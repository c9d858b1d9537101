"""The incremental solver: an assertion stack, passes, instantiation, and the check of a model."""
