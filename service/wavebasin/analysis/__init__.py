"""Samples and a basin in, results out. No I/O."""
