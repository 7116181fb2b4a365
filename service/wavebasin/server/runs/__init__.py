"""Runs, as the server keeps them.

`registry` follows each run from its start until its file is whole, and `on_disk` finds the files
that the catalog lacks. `warnings` keeps a run's warnings true, and `edits` makes people's changes.
"""
