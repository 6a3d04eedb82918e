import random
from itertools import combinations

import pytest
from flint import fmpq, fmpq_mat

import efg
from solvers.linear import polyhedra
from solvers.linear.polyhedra import polyhedron


def vertices_by_brute_force(size, inequalities, equations):
    def dense(constraint):
        return [constraint[0].get(j, 0) for j in range(size)], constraint[1]

    def height(terms, point):
        return sum(a * point[j] for j, a in terms.items())

    limits = [*inequalities, *(({j: -1}, 0) for j in range(size))]
    found = set()
    for chosen in combinations(map(dense, [*limits, *equations]), size):
        matrix = fmpq_mat([row for row, _ in chosen])
        if matrix.det():
            point = matrix.solve(fmpq_mat([[bound] for _, bound in chosen])).entries()
            if all(height(t, point) <= b for t, b in limits):  # noqa: SIM102
                if all(height(t, point) == b for t, b in equations):
                    found.add(tuple(point))
    return sorted(found)


def test_degenerate_unbounded_and_empty_polyhedra_agree_with_brute_force():
    counts = []
    for seed in range(300):
        rng = random.Random(seed)
        size = rng.randint(1, 4)
        constraints = [
            ({j: rng.randint(-1, 2) for j in range(size)}, rng.randint(-(seed % 2), 3))
            for _ in range(rng.randint(1, 6))
        ]
        equations, inequalities = constraints[: seed % 3 // 2], constraints[seed % 3 // 2 :]
        shape = polyhedron(size, inequalities=inequalities, equations=equations)
        found = sorted(map(tuple, shape.vertices())) if shape else []
        assert found == vertices_by_brute_force(size, inequalities, equations), seed
        face = shape and shape.where_zero([0])
        on_face = sorted(map(tuple, face.vertices())) if face else []
        assert on_face == [point for point in found if point[0] == 0], seed
        counts.append(len(found))
    assert min(counts) == 0
    assert max(counts) > 8


def test_irrational_coefficients():
    root = efg.number("sqrt(2)")
    shape = polyhedron(2, inequalities=[({0: root, 1: 1}, 2), ({0: 1}, fmpq(1))])
    assert sorted(shape.vertices()) == [[0, 0], [0, 2], [1, 0], [1, 2 - root]]


def test_too_many_vertices(monkeypatch):
    monkeypatch.setattr(polyhedra, "MAX_VERTICES", 100)
    cube = polyhedron(10, inequalities=[({j: 1}, 1) for j in range(10)])
    with pytest.raises(efg.LimitError, match="more than 100 vertices"):
        cube.vertices()
