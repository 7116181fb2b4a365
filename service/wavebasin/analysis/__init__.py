"""The analysis turns samples and a basin into results. It reads and writes nothing.

Every window of samples takes the same steps: its gauges are screened (`gauges`), its waves are
identified (`steady`) and separated (`methods`), and further values are derived (`derived`). `chain`
runs these steps. `live` and `record` differ only in which windows they choose. Whether a result can
be trusted is decided by `steady.judge` and `gauges.judge`.
"""
