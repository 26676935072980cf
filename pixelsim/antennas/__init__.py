"""Pixel antennas: geometry, field solver and port model."""
