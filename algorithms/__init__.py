"""All acoustics, on arrays: no QGIS and no files."""
