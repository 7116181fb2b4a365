"""Statistics, a spectrum and the response to the incident waves, for each channel by itself."""
