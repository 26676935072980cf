"""What a channel is worth. Each module here that has `OBJECTIVES` adds those to the list."""

from .listing import OBJECTIVES, as_objective, objective_of
from .objective import Objective

__all__ = ["OBJECTIVES", "Objective", "as_objective", "objective_of"]
