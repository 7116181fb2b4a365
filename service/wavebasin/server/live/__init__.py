"""What comes from the bus, and how it reaches the clients of the live stream."""
