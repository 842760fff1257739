"""The geometries by name. Each has its kernel in the module of that name in `kernel/`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Geometry:
    """What the reader must know of a geometry."""

    has_rings: bool  # whether it accepts a range of angles, up to the horizon, and has air


GEOMETRIES = {"pencil": Geometry(has_rings=False), "ring": Geometry(has_rings=True)}
