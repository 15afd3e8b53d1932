"""Standard normal numbers in single precision, faster than NumPy's own."""

import numpy as np
from numpy.typing import NDArray


def standard_normals(bits: np.random.BitGenerator, count: int) -> NDArray[np.float32]:
    """Draw by the transform of Box and Muller, Ann. Math. Statist. 29 (1958) 610.

    Each uniform number has 32 bits, so the tails end at 6.8 standard deviations; the
    probability beyond is 1e-11.
    """
    pairs = (count + 1) // 2
    uniform = bits.random_raw(pairs).view(np.uint32).astype(np.float32)
    radius, angle = uniform[:pairs], uniform[pairs:]
    radius += 0.5  # never zero, which has no logarithm
    radius *= 2.0**-32
    np.log(radius, out=radius)
    radius *= -2.0
    np.sqrt(radius, out=radius)
    angle *= 2 * np.pi * 2.0**-32
    cosine = np.cos(angle)
    np.sin(angle, out=angle)
    angle *= radius
    radius *= cosine
    return uniform[:count]
