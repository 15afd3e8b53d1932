"""The evaluation of data sets under a protocol, and its result."""
