"""Running SMT-LIB commands: the command loop, options and replies."""
