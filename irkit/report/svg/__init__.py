"""A report's figures as SVG, in a twentieth of the time that Matplotlib takes.

Each plot is written once, for Matplotlib's ``Axes``. In a report it is given a `Panel`, which takes
the same calls. Lengths are in points.
"""
