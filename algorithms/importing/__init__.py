"""What the importers work out without QGIS and without files."""
