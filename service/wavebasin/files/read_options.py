"""What the caller tells of a file that the file may not tell itself."""

from dataclasses import dataclass

from wavebasin.model.basin import Basin


@dataclass(frozen=True)
class SettingNames:
    """What the user calls each setting, for messages."""

    rate: str = "--rate"
    unit: str = "--unit"
    columns: str = "--columns"

    def unit_as(self, unit: str) -> str:
        return f"{self.unit} {unit}" if self.unit.startswith("-") else f'"{unit}" as {self.unit}'


@dataclass(frozen=True)
class ReadOptions:
    basin: Basin | None = None
    """Read its gauges and channels, under their names. Without it, gauges take their column's."""
    columns: tuple[int | str, ...] = ()
    gauge_count: int | None = None
    rate_hz: float | None = None
    unit: str | None = None
    depth_m: float | None = None
    """To check the unit by, where there is no basin."""
    words: SettingNames = SettingNames()
