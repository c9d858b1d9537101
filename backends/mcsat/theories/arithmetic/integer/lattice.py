"""Changes of coordinates that map the integer points onto themselves."""

from __future__ import annotations

from mcsat.terms.integers import product
from mcsat.work.budget import Budget

Vector = list[int]


def add_multiple(vector: Vector, factor: int, other: Vector) -> Vector:
    return [vector[index] + product(factor, other[index]) for index in range(len(vector))]


def nearest(numerator: int, denominator: int) -> int:
    """The quotient, rounded."""
    return (2 * numerator + denominator) // (2 * denominator)


def echelon(budget: Budget, columns: list[Vector], rows: int) -> int:
    """Euclid's algorithm on the first `rows` entries of `columns`, in place.

    It returns their rank r. From the r-th column on, those entries are then zero.
    """
    rank = 0
    for row in range(rows):
        while True:
            live = [index for index in range(rank, len(columns)) if columns[index][row] != 0]
            if not live:
                break
            pivot = live[0]
            for index in live:
                if abs(columns[index][row]) < abs(columns[pivot][row]):
                    pivot = index
            if len(live) == 1:
                columns[rank], columns[pivot] = columns[pivot], columns[rank]
                rank += 1
                break
            for index in live:
                if index != pivot:
                    budget.spend(1 + (len(columns[index]) >> 3))
                    factor = nearest(columns[index][row], columns[pivot][row])
                    columns[index] = add_multiple(columns[index], -factor, columns[pivot])
    return rank


def reduce_basis(budget: Budget, basis: list[Vector], rows: int) -> None:
    """Lenstra, Lenstra and Lovász's reduction, in de Weger's integral form, in place.

    Only the first `rows` entries count for length, and they must be independent.
    """
    size = len(basis)
    gram = [1] * (size + 1)  # Item i is the Gram determinant of the first i vectors.
    scaled = [[0] * index for index in range(size)]  # Item k, j is mu(k, j) * gram[j + 1].
    for k in range(size):
        for j in range(k + 1):
            budget.spend(1 + ((rows + j) >> 3))
            value = 0
            for row in range(rows):
                value += product(basis[k][row], basis[j][row])
            for i in range(j):
                value = (gram[i + 1] * value - scaled[k][i] * scaled[j][i]) // gram[i]
            if j < k:
                scaled[k][j] = value
            else:
                gram[k + 1] = value
    k = 1
    while k < size:
        budget.spend(size)
        for j in range(k - 1, -1, -1):
            factor = nearest(scaled[k][j], gram[j + 1])
            if factor != 0:
                basis[k] = add_multiple(basis[k], -factor, basis[j])
                scaled[k][j] -= factor * gram[j + 1]
                for i in range(j):
                    scaled[k][i] -= factor * scaled[j][i]
        overlap = scaled[k][k - 1]
        swapped = (gram[k + 1] * gram[k - 1] + overlap * overlap) // gram[k]
        if 4 * swapped >= 3 * gram[k]:
            k += 1
            continue
        basis[k], basis[k - 1] = basis[k - 1], basis[k]
        scaled[k], scaled[k - 1] = [*scaled[k - 1], overlap], scaled[k][: k - 1]
        for i in range(k + 1, size):
            old = scaled[i][k]
            scaled[i][k] = (gram[k + 1] * scaled[i][k - 1] - overlap * old) // gram[k]
            scaled[i][k - 1] = (swapped * old + overlap * scaled[i][k]) // gram[k + 1]
        gram[k] = swapped
        k = max(k - 1, 1)
