"""What a study found, in memory and in ``results.json``."""

from irkit import _released

__getattr__ = _released.names(__name__)
