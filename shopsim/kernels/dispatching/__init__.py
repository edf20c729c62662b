"""The compiled engine: the floor's loop for priority formulas only, with no log.

It must give the very completion times of the SimPy floor, and property tests hold it to them.
"""
