"""Numbers and tables for people: rounding, tables as data, and safe CSV."""
