"""Many thermograms or studies at once, with a summary; safe to interrupt and to run again."""

from irkit.batch.runner import run_batch

__all__ = ["run_batch"]
