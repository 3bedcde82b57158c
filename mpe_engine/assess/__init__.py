"""From a device and a jurisdiction to a result."""
