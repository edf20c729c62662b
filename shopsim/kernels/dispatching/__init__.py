"""The compiled engine: the floor's rules, for priority formulas only, with no log.

It must give the very completion times of the SimPy floor. A change to one needs its twin in the
other, and property tests hold them together.
"""
