"""Simulated, NI-DAQmx and replay sources."""
