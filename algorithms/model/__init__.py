"""From features to the scene: heights, variants, defaults and the checks on them."""
