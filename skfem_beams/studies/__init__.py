"""Many runs in one table: comparisons of methods, and sweeps over parameters."""

from .comparison import Comparison, compare
from .sweeps import sweep
from .table import Table

__all__ = ["Comparison", "Table", "compare", "sweep"]
