"""Functions, arrays and declared sorts under quantifiers, reduced to what the game can play."""
