"""The fields of every layer, declared once."""
