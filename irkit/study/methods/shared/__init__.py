"""The steps that several methods take."""
