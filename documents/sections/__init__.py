"""What is said about a result, in sentences, tables and figures, for any medium."""
