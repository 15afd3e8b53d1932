"""The REST API. It reads through the pages' access rules, and writes through their forms."""
