"""Model files, section files and result files."""

from .line_mesh import frame_from_mesh

__all__ = ["frame_from_mesh"]
