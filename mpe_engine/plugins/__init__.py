"""Finding, loading and scaffolding plugins."""
