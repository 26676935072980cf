"""The schemes in plain NumPy. They run on any objective and any link.

A module with `ENTRIES` adds its schemes to pixelsim. The others hold what those share.
"""
