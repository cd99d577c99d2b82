"""The model checker: what an engineer would ask on reading a colleague's model.

A rule is a function, marked `@model_rule` or `@analysis_rule`, that yields a `Doubt` for each thing
that it finds. A new kind also needs its code in `doubts.CODES`, and its row in docs/warnings.md.
"""

# Importing a module registers its rules.
from . import analyses as analyses
from . import connections as connections
from . import joints as joints
from . import loads as loads
from . import sections as sections
from . import solids as solids
from . import units as units
from .rules import analysis_doubts, likely_causes, model_doubts

__all__ = ["analysis_doubts", "likely_causes", "model_doubts"]
