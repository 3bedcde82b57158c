"""The `mpe` command."""
