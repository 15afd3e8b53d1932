"""Dates in ISO 8601, which reads the same in every country."""
