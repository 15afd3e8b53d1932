"""What goes into a run of the analysis."""
