"""Toolbox group: map sheets, the report, and whole studies as models."""
