"""The mathematics: arrays in, frozen results out. No Django and no files."""
