"""Schall 03, Anlage 2 of the 16. BImSchV, edition 2014: railways and trams."""

NAME = "Schall 03 (2014)"
