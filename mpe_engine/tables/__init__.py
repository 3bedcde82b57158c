"""Laboratory tables, from bytes to sheets to columns to devices."""
