"""Two regular wave trains at once, and what their interaction makes (Bonnefoy 2010, 6)."""
