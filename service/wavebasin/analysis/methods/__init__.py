"""This package holds the methods that separate incident from reflected waves.

Each folder serves one kind of waves. `base` says what a method must offer, and `registry` chooses
one. A method separates the waves and reports how well they fit. It refuses what it cannot separate,
and leaves it to the judges whether a result can be trusted.
"""
