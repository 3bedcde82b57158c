"""The device model, and device files."""
