"""Rule files: their model, reading, lookup, checks and export."""
