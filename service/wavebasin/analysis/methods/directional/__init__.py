"""Directional seas and oblique waves on a 2-D array. `method` is the way in."""
