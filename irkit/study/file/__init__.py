"""The study file: its tables, reading and editing it, and the files that it names."""

from irkit import _released

__getattr__ = _released.names(__name__)
