"""Excel workbooks: their parts, the XML of a sheet, its cells, its formulas, and its table."""
