from tests.files.samples import wavebasin

__all__ = ["wavebasin"]
