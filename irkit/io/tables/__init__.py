"""Delimited text and worksheets as cells, for the matrix and log readers."""
