"""The dashboard from a script or a notebook."""

from .starting import Dashboard, open_dashboard

__all__ = ["Dashboard", "open_dashboard"]
