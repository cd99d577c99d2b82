"""Array tools that every layer uses. Nothing here knows of mechanics."""

from .arrays import (
    block_on,
    definite_inverse,
    distinct_rows,
    frozen,
    identities,
    inverse_on,
    local_minima,
    outer,
    ranks,
    without_noise,
)
from .blocks import BlockMatrix, Stack
from .quadrature import GaussRule, LobattoRule, gauss_rule, lobatto_rule
from .rotations import helix, skew
from .sparse import block_diagonal, components, scattered, symmetric_lu

__all__ = [
    "BlockMatrix",
    "GaussRule",
    "LobattoRule",
    "Stack",
    "block_diagonal",
    "block_on",
    "components",
    "definite_inverse",
    "distinct_rows",
    "frozen",
    "gauss_rule",
    "helix",
    "identities",
    "inverse_on",
    "lobatto_rule",
    "local_minima",
    "outer",
    "ranks",
    "scattered",
    "skew",
    "symmetric_lu",
    "without_noise",
]
