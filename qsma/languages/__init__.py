"""Text and Python objects to terms, and back. Nothing here solves."""
