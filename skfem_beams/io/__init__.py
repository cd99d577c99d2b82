"""Model files, section files and result files."""

from .blades import read_blade
from .formats.beamdyn import Blade, read_beamdyn, write_beamdyn
from .formats.history import read_history
from .formats.vabs import write_vabs
from .meshes.line_mesh import frame_from_mesh

__all__ = [
    "Blade",
    "frame_from_mesh",
    "read_beamdyn",
    "read_blade",
    "read_history",
    "write_beamdyn",
    "write_vabs",
]
