"""The SimPy floor. It knows no particular agent."""
