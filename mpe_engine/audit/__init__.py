"""Recompute the figures that are printed in somebody's table."""
