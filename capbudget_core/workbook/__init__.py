"""Workbook format 1: its schema, and the way from grids of cells to a checked problem."""
