"""The comparisons of `keycomp demo`, entered through the same actions as any others."""
