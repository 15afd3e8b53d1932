"""The public Python interface, which `import keycomp` offers and the command line calls."""
