"""The pages. Each checks access, calls at most one action, and renders."""
