"""The path finder. It knows geometry and no standard."""
