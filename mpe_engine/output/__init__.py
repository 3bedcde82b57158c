"""Results as text, Markdown, CSV and JSON. Renderers calculate nothing."""
