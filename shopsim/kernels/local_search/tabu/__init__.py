"""Tabu search for the makespan, on the graph of a plan. It ignores changeovers and shifts."""
