"""Gains and zeros from readings in still water, and whether the water is calm. No I/O."""
