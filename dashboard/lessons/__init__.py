"""Lesson files, and the list of those on offer."""
