"""`wavebasin calibrate`."""
