"""One zip from which anybody can recompute a comparison. docs/archive.md describes the format."""
