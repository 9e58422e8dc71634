"""The model as arrays in local metres: ground, obstacles, sources and receivers."""
