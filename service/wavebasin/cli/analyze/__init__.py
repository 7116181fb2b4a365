"""`wavebasin analyze`."""
