"""The theories, one to a folder. `signature.py` registers them."""
