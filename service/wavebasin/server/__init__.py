"""HTTP routes and the live stream."""
