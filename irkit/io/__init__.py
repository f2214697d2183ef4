"""Files to arrays and back: thermograms, logger files and maps."""

import lazy_loader

# Loaded on first use, so that reading a picture does not pay for the logger readers.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
