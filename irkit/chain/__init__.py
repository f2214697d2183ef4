"""The per-pixel chain on labelled pictures, from a camera's frames to maps and ψ.

Its functions are irkit's top-level ones. They hold no formulas: they read labels, and call the
same science as a study does.
"""
