"""This package decides which gauges can be used, and names the fault of the others.

Before a fit, `screening` and `health` look at each gauge's own samples. After it, the method looks
for the simplest cause of any misfit, and `judge` decides what follows from that.
"""
