"""Fixed-width bit-vectors."""
