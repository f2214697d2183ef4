"""The tables of the study file, one model for each."""
