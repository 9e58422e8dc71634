"""Plants under the TA Lärm: their sources, operating times and peaks."""
