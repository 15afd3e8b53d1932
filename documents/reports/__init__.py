"""One report structure, and a renderer for each format."""
