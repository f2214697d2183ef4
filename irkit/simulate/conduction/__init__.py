"""Conduction through a section, after ISO 10211."""

from irkit import _released

__getattr__ = _released.names(__name__)
