"""Linear real arithmetic."""
