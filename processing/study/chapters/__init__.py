"""The content of the report: what its templates get to work with."""
