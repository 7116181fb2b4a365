"""This package chooses the windows of a live stream, and keeps the samples for them.

A full analysis, called a look, is made every few seconds. The results in between reuse what it
found, which keeps the live analysis cheap.
"""
