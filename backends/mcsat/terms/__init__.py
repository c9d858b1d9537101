"""Sorts, hash-consed terms, linear forms, values and evaluation."""
