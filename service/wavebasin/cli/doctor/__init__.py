"""`wavebasin doctor`."""
