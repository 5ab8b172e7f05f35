"""A study as sheets, tables and charts in plain data, and its renderers for files, terminals and JSON."""
