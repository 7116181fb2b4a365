"""What follows from separated waves: transmission, the wavemaker's correction and series."""
