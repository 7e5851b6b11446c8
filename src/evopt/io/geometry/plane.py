"""A flat frame in miles, in which to tell what is near what within one region."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from evopt.data.arrays import Floats, Shapes

_MILES_PER_DEGREE = 69.09


@dataclass(frozen=True)
class Plane:
    """Projects coordinates to miles from a centre, so that plain geometry can measure distance."""

    centre: Floats
    miles_per_unit: Floats

    @classmethod
    def around(cls, lon_lat: Floats) -> Self:
        centre = np.nanmedian(lon_lat, axis=0)
        return cls(centre, _MILES_PER_DEGREE * np.array([math.cos(math.radians(centre[1])), 1]))

    def flat(self, xy: Floats) -> Floats:
        return (xy - self.centre) * self.miles_per_unit

    def flat_shapes(self, shapes: Shapes) -> Shapes:
        import shapely

        return shapely.transform(shapes, self.flat)
