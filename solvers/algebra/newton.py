"""Newton's method in high precision, for equations that may be dependent or too few."""

from collections.abc import Sequence

from flint import arb, arb_mat, ctx, fmpq

from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, variables

# A polished point satisfies its equations to this many bits.
BITS = 320
_BITS_PER_NAT = 1.45
# With more unknowns than this, one equation's derivatives are worth a look at the clock.
_LONG_ROW = 16


def dyadic(number: arb) -> fmpq:
    """The midpoint of a ball."""
    mantissa, exponent = number.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


class PolynomialSystem:
    """Polynomial equations, with their derivatives."""

    def __init__(self, equations: Sequence[Polynomial]) -> None:
        self.equations = [e / max(map(abs, e.coeffs())) for e in equations if not e.is_zero()]
        self._slopes = [{i: e.derivative(i) for i in variables(e)} for e in self.equations]
        self.unknowns = sorted({i for row in self._slopes for i in row})

    def _jacobian(self, point: Sequence[fmpq]) -> list[list[arb]]:
        rows = []
        for row in self._slopes:
            if len(row) > _LONG_ROW:
                tick("refining a solution")
            rows.append([arb(row[i](*point) if i in row else 0) for i in self.unknowns])
        return rows

    def polish(self, start: Sequence[fmpq]) -> list[fmpq] | None:
        """A solution close to the start, by the Levenberg-Marquardt method; None if it stalls."""
        point, sizes = list(start), []
        with ctx.workprec(3 * BITS):
            while True:
                tick("refining a solution")
                errors = [equation(*point) for equation in self.equations]
                size = arb(max(map(abs, errors), default=0))
                if size < arb(2) ** -BITS:
                    return point
                sizes.append(size)
                if not self.unknowns or (len(sizes) > 5 and size > sizes[-5] / 4):
                    return None
                jacobian = arb_mat(self._jacobian(point))
                across = jacobian.transpose()
                normal = across * jacobian
                for i in range(len(self.unknowns)):
                    normal[i, i] += size * size / 1024
                step = normal.solve(across * arb_mat([[e] for e in errors]), algorithm="approx")
                grid = 2 ** min(BITS + 64, 64 + 3 * max(0, -int(float(size.log()) * _BITS_PER_NAT)))
                for i, change in zip(self.unknowns, step.entries(), strict=True):
                    point[i] = fmpq(((point[i] - dyadic(change)) * grid).floor(), grid)

    def determined(self, point: Sequence[fmpq]) -> set[int]:
        """Variables that the equations fix to first order at a polished point, given the rest."""
        with ctx.workprec(BITS):
            rows = [dict(zip(self.unknowns, row, strict=True)) for row in self._jacobian(point)]
            noise, found = arb(2) ** -(BITS // 3), set()
            while rows := [r for r in (_significant(row, noise) for row in rows) if r]:
                pivots = rows.pop(min(range(len(rows)), key=lambda k: len(rows[k])))
                variable = max(pivots, key=lambda i: abs(pivots[i]))
                found.add(variable)
                for row in rows:
                    if variable in row:
                        ratio = row[variable] / pivots[variable]
                        row.update({i: row.get(i, 0) - ratio * p for i, p in pivots.items()})
        return found


def _significant(row: dict[int, arb], noise: arb) -> dict[int, arb]:
    return {i: entry.mid() for i, entry in row.items() if abs(entry.mid()) > noise}
