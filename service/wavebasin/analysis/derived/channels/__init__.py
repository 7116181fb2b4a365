"""This package describes each channel by itself: a gauge, a force or a motion.

A channel gets statistics, a spectrum and its response to the incident waves, over the interval of
the result that it belongs with.
"""
