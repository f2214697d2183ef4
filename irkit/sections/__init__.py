"""Section files: ψ, χ and f_Rsi of a construction, by calculation."""

from irkit.sections.calculation import SectionResults, run_section

__all__ = ["SectionResults", "run_section"]
