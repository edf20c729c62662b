"""The one fast statement of when setup and work begin and end.

The SimPy floor states the same rules readably, and the log checker independently. Property tests
hold the three together, so a change to one needs the same change in the other two.
"""
