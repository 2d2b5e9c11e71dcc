"""Exact boolean masks of polygons and meshes, as NumPy and Dask arrays."""

from importlib.metadata import version

from ._features import geometry_mask
from ._findings import Finding
from ._printing import Job, Mesh, PrintFile
from ._shape import Location, Shape

__all__ = ["Finding", "Job", "Location", "Mesh", "PrintFile", "Shape", "geometry_mask"]
__version__ = version(__name__)
