"""Users' own DEAP operators."""
