"""Sound propagation by ISO 9613-2:1996, read with ISO/TR 17534-3."""
