from tests.drivers.stand_in import own_locks

__all__ = ["own_locks"]
