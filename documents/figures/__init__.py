"""Each figure is described once, as data. One renderer draws it on screen, another in print."""
