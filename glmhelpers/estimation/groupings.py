"""Which rows belong to which unit, and sums over them that take one pass through the data.

A grouping's matrix Z has a column for each unit, with a 1 in that unit's rows. Rows that no chain
of shared units connects are independent, and fall into separate *blocks*. Units in different
blocks have no row in common, so they can share a column: packed in that way, the Z of a nested
grouping is one column wide, however many units it has.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from glmhelpers.design.frame import Frame
from glmhelpers.errors import GLMError

MOST_CROSSED_UNITS = 1_000
MOST_PACKED_ENTRIES = 5_000_000  # the fit holds about a dozen arrays of this size


class TooManyCrossed(GLMError):
    """Crossed groupings beyond the limits above."""


class Partition:
    """Rows split into parts. `codes[i]` is the part that row i is in, counted from 0."""

    def __init__(self, codes: np.ndarray) -> None:
        self.codes, self.sizes = codes, np.bincount(codes)
        order, ends = np.argsort(codes, kind="stable"), np.cumsum(self.sizes)
        # Parts of one size are handled together, so that many small parts cost few calls.
        self._batches = []
        for size in np.unique(self.sizes):
            parts = np.flatnonzero(self.sizes == size)
            self._batches.append((parts, order[ends[parts, None] + np.arange(-size, 0)]))

    @classmethod
    def by(cls, columns: Iterable[np.ndarray]) -> "Partition":
        """A part for each combination of these codes that occurs, in order."""
        codes: Any = 0
        for column in columns:
            combined = codes * (int(column.max()) + 1) + column.astype(np.int64)
            codes = np.unique(combined, return_inverse=True)[1]
        return cls(codes)

    def __len__(self) -> int:
        return len(self.sizes)

    def first_rows(self) -> np.ndarray:
        """One row to stand for each part."""
        return np.unique(self.codes, return_index=True)[1]

    def inner(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """AᵀB for the rows of each part."""
        products = np.empty((len(self), a.shape[1], b.shape[1]))
        for parts, rows in self._batches:
            products[parts] = a.take(rows, axis=0).swapaxes(1, 2) @ b.take(rows, axis=0)
        return products

    def times(self, a: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        """Each part's rows of A, times that part's matrix."""
        if a.shape[1] == 1:
            return a * matrices[:, 0].take(self.codes, axis=0)
        product = np.empty((len(a), matrices.shape[2]))
        for parts, rows in self._batches:
            product[rows] = a.take(rows, axis=0) @ matrices[parts]
        return product

    def totals(self, a: np.ndarray) -> np.ndarray:
        """ZᵀA: the sum of each part's rows."""
        return self.inner(np.ones((len(a), 1)), a)[:, 0]

    def means(self, a: np.ndarray) -> np.ndarray:
        """Each row of A replaced by the mean of its part."""
        return (self.totals(a) / self.sizes[:, None])[self.codes]

    def holds_constant(self, values: np.ndarray) -> bool:
        """Whether the rows of each part all have the same value."""
        example = np.empty(len(self), dtype=values.dtype)
        example[self.codes] = values
        return bool((example[self.codes] == values).all())


@dataclass(frozen=True)
class Grouping:
    """A random term. With a `slope`, its Z holds that column's values in place of the 1s."""

    columns: tuple[str, ...]
    units: Partition
    slope: np.ndarray | None = None

    @classmethod
    def of(cls, frame: Frame, columns: tuple[str, ...]) -> "Grouping":
        return cls(columns, Partition.by(frame.groupings[name].codes for name in columns))

    @property
    def name(self) -> str:
        return ":".join(self.columns)

    def is_within(self, other: "Grouping") -> bool:
        """Whether each of these units lies inside one of the other grouping's."""
        return self.units.holds_constant(other.units.codes)

    def holds_constant(self, frame: Frame, variables: Iterable[str]) -> bool:
        """Whether each of these factors and covariates is the same throughout each unit."""
        columns = {name: [codes] for name, codes in frame.codes.items()} | frame.covariates
        return all(self.units.holds_constant(x) for name in variables for x in columns[name])

    def g_times(self, a: np.ndarray) -> np.ndarray:
        """ZZᵀA: each row replaced by the total of its unit."""
        if self.slope is None:
            return self.units.totals(a).take(self.units.codes, axis=0)
        return self.units.times(self.slope, self.units.inner(self.slope, a))


@dataclass(frozen=True)
class Packed:
    """A grouping, the blocks that it and the finer groupings make, and its packed Z."""

    grouping: Grouping
    blocks: Partition
    z: np.ndarray


def packed(groupings: Iterable[Grouping]) -> list[Packed]:
    """The groupings, from the one with most units to the one with fewest."""
    done: list[Packed] = []
    for grouping in sorted(groupings, key=lambda grouping: -len(grouping.units)):
        blocks = _joined(done[-1].blocks, grouping.units) if done else grouping.units
        columns = _place_in_block(grouping.units, blocks)
        rows, width = len(columns), int(columns.max()) + 1
        if width > 1 and (width > MOST_CROSSED_UNITS or rows * width > MOST_PACKED_ENTRIES):
            raise TooManyCrossed(
                f"The design is too large: {width:,} levels of {grouping.name} are crossed with "
                f"another grouping, in {rows:,} rows. The limits are {MOST_CROSSED_UNITS:,} "
                f"levels, and {MOST_PACKED_ENTRIES:,} for levels times rows. If one grouping is "
                "nested in the other, write (1 | outer / inner); if not, use R's lme4."
            )
        z = np.eye(width)[columns]
        done.append(Packed(grouping, blocks, z if grouping.slope is None else z * grouping.slope))
    return done


def _joined(blocks: Partition, units: Partition) -> Partition:
    """The larger blocks that result when these units tie rows together too."""
    if blocks.holds_constant(units.codes):
        return units
    from scipy.sparse import coo_matrix, csgraph  # slow to import, and seldom needed

    nodes, ends = len(blocks) + len(units), (blocks.codes, len(blocks) + units.codes)
    links = coo_matrix((np.ones(len(units.codes)), ends), (nodes, nodes))
    return Partition(csgraph.connected_components(links, directed=False)[1][blocks.codes])


def _place_in_block(units: Partition, blocks: Partition) -> np.ndarray:
    """For each row, whether its unit is the 0th, 1st, ... of those in its block."""
    block = np.empty(len(units), dtype=int)
    block[units.codes] = blocks.codes
    order = np.argsort(block, kind="stable")
    place = np.empty(len(units), dtype=int)
    place[order] = np.arange(len(units)) - np.searchsorted(block[order], block[order])
    return place[units.codes]
