"""Pictures in, pictures and shapes out: enlarging, cleaning, boundaries and detection."""

from irkit.imaging.upscaling import kantorovich

__all__ = ["kantorovich"]
