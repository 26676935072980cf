"""The page's building blocks and colors."""
