"""Readers, exports and reports."""
