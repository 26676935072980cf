"""Channels in space: a list of paths, the models that draw one, and Sionna RT's traces."""

from .paths import MAX_PATHS, Paths

__all__ = ["MAX_PATHS", "Paths"]
