"""Geometrically exact rods: a divided model at rotations of any size, and its equilibrium path."""
