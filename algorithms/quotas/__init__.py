"""Noise quotas by DIN 45691:2006-12."""
