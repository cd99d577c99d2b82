"""The one way up through the layers.

Convenience methods such as `plot`, `save` and `from_file` are on objects far below the code that
does their work, and the schema needs the keys of the analyses. They reach it from here. It is
loaded on first use, so a script that only solves never imports matplotlib or meshio.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import bridge as bridge
    from .analysis import registry as registry
    from .io import data_frames as data_frames
    from .io import grids as grids
    from .io import member_files as member_files
    from .io import model_file as model_file
    from .io import results as results
    from .io import section_file as section_file
    from .io.formats import airfoil as airfoil
    from .io.meshes import frame_files as frame_files
    from .report import notebook as notebook
    from .report import page as page
    from .report import viewer as viewer
    from .report.viewer import View as View
    from .view import blades as blades
    from .view import curves as curves
    from .view import frames as frames
    from .view import meshes as meshes
    from .view import model as model
    from .view import paths as paths
    from .view import scene as scene
    from .view import sections as sections

_PACKAGES = {
    "analysis": ("bridge", "registry"),
    "io": ("data_frames", "grids", "member_files", "model_file", "results", "section_file"),
    "io.formats": ("airfoil",),
    "io.meshes": ("frame_files",),
    "report": ("notebook", "page", "viewer"),
    "view": ("blades", "curves", "frames", "meshes", "model", "paths", "scene", "sections"),
}


def __getattr__(name: str) -> ModuleType:
    for package, modules in _PACKAGES.items():
        if name in modules:
            return import_module(f".{package}.{name}", __package__)
    raise AttributeError(name)
