"""Find the rows whose cells may have slipped into the wrong columns."""

import numpy as np
import pyarrow.compute as pc

from fairpremia.sources.files.delimited import SPACES
from fairpremia.sources.files.grid import Block
from fairpremia.sources.tabular.header import Header


def misshapen(block: Block, header: Header) -> dict[int, str]:
    """A reason for each row, by position, that has too many or too few cells.

    Some programs end every row with a separator, and some drop a row's last empty cells. Either
    is accepted where the other rows show that habit. Between spaces, any cell may be the lost one.
    """
    widths, width = block.widths, len(header.cells)
    fits = (widths >= header.named_width) & (widths <= width)
    if fits.all():
        return {}
    filled = _filled_widths(block)
    if np.bincount(widths).argmax() == width + 1:
        fits |= (widths == width + 1) & (filled <= header.named_width)
    short = widths < header.named_width
    if short.sum() > 1 and (filled == widths).all() and header.separator != SPACES:
        fits |= short
    return {
        int(index): f"the row has {widths[index]} cells where the header has {width}"
        + ("" if short[index] else "; put quotes round any cell that holds the separator")
        for index in np.flatnonzero(~fits)
    }


def _filled_widths(block: Block) -> np.ndarray:
    """Each row's length without its last empty cells."""
    widths = block.widths
    is_filled = pc.binary_length(pc.utf8_trim_whitespace(block.cells.flatten())).to_numpy() > 0
    starts = np.cumsum(widths) - widths
    column = np.arange(len(is_filled)) - np.repeat(starts, widths)
    return np.maximum.reduceat(np.where(is_filled, column + 1, 0), starts)
