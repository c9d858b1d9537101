"""The theories, one to a folder. `registry.py` registers them."""
