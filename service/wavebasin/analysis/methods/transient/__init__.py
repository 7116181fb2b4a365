"""This package separates one wave group or one solitary wave from its reflection.

`motion` finds the event, `split` tells its two directions apart, `passes` picks the first incident
pass and its reflection out of those, and `crests` measures them.
"""
