"""The pictures of a study, corrected and placed on the wall."""

from irkit import _released

__getattr__ = _released.names(__name__)
