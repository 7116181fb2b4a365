"""Simulated, NI-DAQmx, stream and replay sources."""
