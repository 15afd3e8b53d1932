"""The REST API, under /api/v1/. It reads through the pages' access rules, and writes through their forms."""
