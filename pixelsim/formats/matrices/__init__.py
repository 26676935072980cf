"""Matrix files: a workspace of MATLAB, Octave or NumPy that holds a network and its patterns."""

from .reading import read_matrices
from .workspace import read_workspace

__all__ = ["read_matrices", "read_workspace"]
