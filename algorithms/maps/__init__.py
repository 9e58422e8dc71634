"""Maps: tiles, interpolation on dense grids, the check of the error, and clusters."""
