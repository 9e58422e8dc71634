"""Map sheets as print layouts."""
