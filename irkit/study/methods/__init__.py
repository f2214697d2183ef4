"""Each method as wiring and wording. The formulas are in the science packages."""
