"""The row of samples that carries the wavemaker's run gate."""

from wavebasin.model.basin import Basin

TTL_V = 5.0  # the level of a high gate


def gate_name(basin: Basin) -> str:
    """A name that no gauge or other channel has."""
    taken = {gauge.name for gauge in basin.gauges} | {other.name for other in basin.channels}
    name = "gate"
    while name in taken:
        name += "_"
    return name
