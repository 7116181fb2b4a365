"""`wavebasin demo`."""
