"""The driver, worker and recorder loops, and their supervisor."""
