"""The report as HTML or PDF, and each of its figures as a function that takes an ``ax``."""

import lazy_loader

# Loaded on first use, so that a report needs neither Matplotlib nor the simulator.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
