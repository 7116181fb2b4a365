from tests.files.samples import in_process, wavebasin

__all__ = ["in_process", "wavebasin"]
