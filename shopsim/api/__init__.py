"""The functions and results that `shopsim` offers to Python, and to the command line."""
