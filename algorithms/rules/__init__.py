"""The planning rules: what levels mean for a plan or a permit."""
