"""Two regular wave trains at once, and what their interaction makes (Bonnefoy 2010, 6)."""

from wavebasin.analysis.methods.bichromatic.separate import separate_bichromatic, window_length_s

__all__ = ["separate_bichromatic", "window_length_s"]
