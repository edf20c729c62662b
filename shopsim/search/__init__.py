"""Multi-objective optimisers and the decision maker. They know nothing of the floor."""
