"""Tells codes that are written in digits, such as postcodes and accounts, from amounts."""

import numpy as np
import pyarrow.compute as pc

from fairlasso._arrays import Vector
from fairlasso.tables.cells import Strings, matches, to_mask

# A spreadsheet keeps 15 digits of a number, and a float hardly more.
TOO_LONG = 1e15
_POSTCODE_WIDTH = 4
_FEW_CELLS, _FEW_SHARE = 2, 0.05


def is_code(text: Strings, values: Vector) -> bool:
    """Whether whole numbers would lose something as numbers: leading zeros, or last digits."""
    filled = len(text) - text.null_count
    if np.count_nonzero(values >= TOO_LONG) > filled / 2:
        return not matches(text, "[eEnN]").any()
    return _is_padded(text, values, filled)


def _is_padded(text: Strings, values: Vector, filled: int) -> bool:
    """Codes are padded to a width as a rule. An amount gets a leading zero by a slip."""
    # 00 is one more way to type zero.
    padded = to_mask(pc.starts_with(text, "0")) & (values > 0)
    count = np.count_nonzero(padded)
    if not count or (values < 0).any():
        return False
    widths = pc.binary_length(text).to_numpy(zero_copy_only=False)
    width = np.median(widths[padded])
    if count <= np.count_nonzero((widths < width) & ~padded & (values > 0)):
        return False
    if count >= _FEW_SHARE * filled and (count > _FEW_CELLS or 2 * count >= filled):
        return True
    # Few postcodes of a region may start with a zero, but all are equally long.
    return bool(width >= _POSTCODE_WIDTH and not (widths > width).any())
