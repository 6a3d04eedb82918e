"""Guesses at equilibria that mix little, and so are cheap to make exact. Floats only propose."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from math import prod

import numpy as np

from efg.model.sequence_form import Vector
from efg.model.strategies import count_pure, pure_plans
from efg.progress import tick
from solvers.linear.arrays import Array
from solvers.nash.homotopy.arrays import DenseForm
from solvers.nash.supports import Guess

_MAX_CELLS = 2_000_000
# Two players mix among their likeliest plans, against the likeliest plans of the others.
_MAX_MIXED_PLANS, _MAX_SLICES = 16, 400
# Of each kind, since payoffs that floats cannot tell apart give many false ones.
_MAX_GUESSES = 8
# A rounded profile keeps the actions that have this share of their set's largest probability.
_SHARES = 1, 0.5, 0.2
_MAX_ROUNDED_UNKNOWNS = 6
_TIE = 1e-12
_ACTIVITY = "trying small supports"

# Each player's weights on pure plans, by their positions.
_Mixtures = list[dict[int, float]]


def small_supports(arrays: DenseForm, near: Sequence[Vector]) -> Iterator[Guess]:
    """Pure equilibria, then those in which two players mix two plans, then roundings of `near`."""
    form = arrays.form
    counts = [count_pure(form, seat) for seat in arrays.seats]
    cells = prod(max(count, size) for count, size in zip(counts, form.sizes, strict=True))
    if cells <= _MAX_CELLS and max(counts) * arrays.size <= _MAX_CELLS:
        plans = [_plans(arrays, seat, near[seat]) for seat in arrays.seats]
        tables = _tables(arrays, plans)
        for kind in (_pure, _two_by_two):
            for mixtures in islice(kind(tables), _MAX_GUESSES):
                pairs = zip(plans, mixtures, strict=True)
                weights = [np.dot([*mix.values()], own[list(mix)]) for own, mix in pairs]
                yield _guess(arrays, np.concatenate(weights))
    for share in _SHARES:
        kept = np.concatenate([np.array(behavior, dtype=float) for behavior in near])
        for parent, actions in arrays.sets:
            kept[actions] *= (kept[actions] >= share * kept[actions].max()) & (kept[parent] > 0)
        unknowns = sum(len(np.flatnonzero(kept[actions])[1:]) for _, actions in arrays.sets)
        if unknowns <= _MAX_ROUNDED_UNKNOWNS:
            yield _guess(arrays, kept)


def _guess(arrays: DenseForm, weights: Array) -> Guess:
    played = [{s for s, weight in enumerate(own) if weight} for own in arrays.split(weights)]
    return Guess(arrays.behaviors(weights), played, played)


def _plans(arrays: DenseForm, seat: int, behavior: Vector) -> Array:
    """The player's pure realization plans as rows, the likeliest under the behavior first."""
    odds = [*map(float, behavior)]
    plans = sorted(pure_plans(arrays.form, seat), key=lambda plan: -prod(odds[s] for s in plan))
    rows = np.zeros((len(plans), len(behavior)))
    for row, plan in zip(rows, plans, strict=True):
        row[[0, *plan]] = 1
    return rows


def _tables(arrays: DenseForm, plans: list[Array]) -> list[Array]:
    """Each player's payoffs in the normal form."""
    tables = []
    for payoffs in arrays.payoffs:
        tick(_ACTIVITY)
        table = np.zeros(arrays.form.sizes)
        table[tuple(arrays.last - np.array(arrays.offsets)[:, None])] = payoffs
        for own in plans:
            table = np.tensordot(table, own, axes=(0, 1))
        tables.append(table)
    return tables


def _pure(tables: list[Array]) -> Iterator[_Mixtures]:
    best = [table >= table.max(seat, keepdims=True) - _TIE for seat, table in enumerate(tables)]
    cells = np.argwhere(np.all(best, axis=0))
    for cell in cells[np.argsort(cells.sum(axis=1), kind="stable")]:
        yield [{int(plan): 1.0} for plan in cell]


def _two_by_two(tables: list[Array]) -> Iterator[_Mixtures]:
    shape = tables[0].shape
    for i, j in combinations([seat for seat, count in enumerate(shape) if count > 1], 2):
        others = [1 if seat in (i, j) else count for seat, count in enumerate(shape)]
        rows, columns = (
            np.array([*combinations(range(min(shape[seat], _MAX_MIXED_PLANS)), 2)])
            for seat in (i, j)
        )
        for cell in islice(np.ndindex(*others), _MAX_SLICES):
            tick(_ACTIVITY)
            place = tuple(slice(None) if seat in (i, j) else k for seat, k in enumerate(cell))
            q = _indifference(tables[i][place], rows, columns)
            p = _indifference(tables[j][place].T, columns, rows).T
            for r, c in np.argwhere((p > 0) & (q > 0)):
                mixtures = [{plan: 1.0} for plan in cell]
                mixtures[i] = dict(zip(rows[r], (p[r, c], 1 - p[r, c]), strict=True))
                mixtures[j] = dict(zip(columns[c], (q[r, c], 1 - q[r, c]), strict=True))
                if all(_is_best(table, seat, mixtures) for seat, table in enumerate(tables)):
                    yield mixtures


def _indifference(payoffs: Array, rows: Array, columns: Array) -> Array:
    """By pairs of rows and columns: the first column's weight that makes both rows best, or 0."""
    gaps = payoffs[rows[:, 0]] - payoffs[rows[:, 1]]
    first, second = gaps[:, columns[:, 0]], gaps[:, columns[:, 1]]
    r, c = np.nonzero(first * second < 0)
    q = second[r, c] / (second[r, c] - first[r, c])
    values = q * payoffs[:, columns[c, 0]] + (1 - q) * payoffs[:, columns[c, 1]]
    weights = np.zeros(first.shape)
    weights[r, c] = q * (values[rows[r, 0], np.arange(len(r))] >= values.max(axis=0) - _TIE)
    return weights


def _is_best(table: Array, seat: int, mixtures: _Mixtures) -> bool:
    values = np.moveaxis(table, seat, -1)
    for other, mixture in enumerate(mixtures):
        if other != seat:
            values = np.tensordot([*mixture.values()], values[list(mixture)], axes=1)
    return bool(values[list(mixtures[seat])].min() >= values.max() - _TIE)
