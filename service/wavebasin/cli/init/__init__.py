"""`wavebasin init`."""
