"""The built-in agents, and how a name with options becomes one."""
