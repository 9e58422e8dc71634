"""Comparing variants, and sizing a wall."""
