"""Analysing samples that are already recorded, for the command line, REST and Python alike.

Every way in ends in `analyze.py`, which turns a request on files, a stored run or a record into an
`Analysis`. `job.py` and `campaign.py` write the files that a command asks for.
"""
