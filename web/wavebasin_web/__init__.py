"""The built dashboard, as package data."""
