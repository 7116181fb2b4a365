"""`wavebasin plan`."""
