"""This package separates directional seas and oblique waves on a 2-D array.

It takes each frequency to hold one incident and one reflected plane wave, and finds their
directions. Start reading at `method`. Seas with many directions at one frequency go to `spread`.
"""
