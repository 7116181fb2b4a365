"""`wavebasin sample`."""
