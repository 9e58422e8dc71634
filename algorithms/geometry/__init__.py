"""Plane geometry on arrays, with no acoustics in it."""
