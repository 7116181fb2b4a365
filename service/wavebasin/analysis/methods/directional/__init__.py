"""Directional seas and oblique waves on a 2-D array. `separate` is the way in."""
