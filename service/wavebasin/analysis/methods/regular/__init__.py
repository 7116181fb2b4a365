"""This package separates regular waves that travel along the array.

`method` fits the incident and the reflected wave. The other modules make further measurements on
that fit: harmonics, crest speed, the standing wave and the classical two-gauge estimates.
"""
