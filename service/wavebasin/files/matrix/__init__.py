"""Reading a test matrix as engineers keep it: a table with a row for each test.

`grid` finds the cells, `headings` says what each column holds, `values` reads a cell, and `rows`
makes a test of a row. What is not understood is refused or reported, and never guessed.
"""

from wavebasin.files.matrix.rows import MatrixOptions, read_matrix

__all__ = ["MatrixOptions", "read_matrix"]
