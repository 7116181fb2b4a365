"""Real-time acquisition and reflection monitoring for wave basins."""
