"""Schemes that choose the coders of a link, behind one `solve`."""
