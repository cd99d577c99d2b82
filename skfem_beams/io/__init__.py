"""Model files, section files and result files."""

from .beamdyn import Blade, read_beamdyn, write_beamdyn
from .history import read_history
from .line_mesh import frame_from_mesh
from .vabs import write_vabs

__all__ = [
    "Blade",
    "frame_from_mesh",
    "read_beamdyn",
    "read_history",
    "write_beamdyn",
    "write_vabs",
]
