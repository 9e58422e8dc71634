"""The German of names, help and messages."""
