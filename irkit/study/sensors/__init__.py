"""What was measured beside the pictures: the log, h and the logged wall."""

from irkit import _released

__getattr__ = _released.names(__name__)
