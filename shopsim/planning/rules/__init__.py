"""Priority rules as data, and running them on the compiled engine."""
