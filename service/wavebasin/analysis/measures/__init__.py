"""The further flume measurements on regular waves."""

from wavebasin.analysis.measures.gather import by_method, measure, with_measures

__all__ = ["by_method", "measure", "with_measures"]
