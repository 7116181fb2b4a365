"""This module holds the kind and frequency of a window's waves, declared or found."""

from dataclasses import dataclass

from wavebasin.model.waves import KINDS, WaveKind

SEA_REACH = 1.5  # times the peak frequency: 87% of a JONSWAP sea's energy travels faster


@dataclass(frozen=True)
class SeaState:
    kind: WaveKind
    frequency_hz: float
    """The frequency of regular waves, the higher of two trains', or a sea's peak."""
    repeats: bool = True
    """False where a spread sea is known not to hold a whole repeat period yet."""

    @property
    def is_regular(self) -> bool:
        return self.kind == "regular"

    @property
    def is_sea(self) -> bool:
        return KINDS[self.kind].is_sea

    @property
    def is_spread(self) -> bool:
        return KINDS[self.kind].is_spread

    @property
    def is_transient(self) -> bool:
        return KINDS[self.kind].is_transient

    @property
    def reach(self) -> float:
        """Return the frequency of the slowest waves that matter, over `frequency_hz`."""
        return SEA_REACH if self.is_sea else 1
