"""The type of the NumPy arrays in which floats propose."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

# Of floats, indices or flags; or of arb, where floats are too short.
Array: TypeAlias = NDArray[Any]
