"""Calibrating, zeroing and excluding the gauges of the running service."""
