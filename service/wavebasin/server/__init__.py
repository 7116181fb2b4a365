"""The server process: the REST routes, the live stream, and the state behind them.

`serve` starts it and `app` gathers the `routes`, which `access` guards. `service` holds the state:
`live` has what comes from the bus, and `runs`, `campaigns`, `calibration` and `alarm_desk` each
keep one subject. `long_work` runs the analyses and reports of `child_jobs` in a child process.
"""
