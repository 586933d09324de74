"""Derivatives by dual numbers, and the operations that laws are written in."""

from __future__ import annotations

import functools
from typing import Any, Callable

import numpy as np

from .arrays import Array, library, like


class Dual:
    """A matrix with its slopes, which have a leading axis for each input."""

    __array_ufunc__ = None  # so that NumPy leaves the operators to this class

    def __init__(self, value: Array, slope: Array) -> None:
        self.value, self.slope = value, slope

    def __add__(self, y: Array) -> Dual:
        if isinstance(y, Dual):
            return Dual(self.value + y.value, self.slope + y.slope)
        return Dual(self.value + y, self.slope)

    def __mul__(self, y: Array) -> Dual:
        if isinstance(y, Dual):
            slope = self.slope * y.value + self.value * y.slope
            return Dual(self.value * y.value, slope)
        return Dual(self.value * y, self.slope * y)

    def __truediv__(self, y: Array) -> Dual:
        return self.__mul__(1 / y)

    def __rtruediv__(self, y: Array) -> Dual:
        ratio = y / self.value
        return Dual(ratio, self.slope * (-ratio / self.value))

    def __neg__(self) -> Dual:
        return Dual(-self.value, -self.slope)

    def __sub__(self, y: Array) -> Dual:
        return self.__add__(-y)

    def __rsub__(self, y: Array) -> Dual:
        return (-self).__add__(y)

    def __rmatmul__(self, matrix: Array) -> Dual:
        return Dual(matrix @ self.value, matrix @ self.slope)

    __radd__, __rmul__ = __add__, __mul__


def plain(x: Array) -> Array:
    return plain(x.value) if isinstance(x, Dual) else x


Function = Callable[[Array], Array]


def elementwise(
    name: str, slope: Callable[[Array, Array], Array] | None
) -> Function:
    """Returns a library's function, given its slope from x and its value."""

    def function(x: Array) -> Array:
        if not isinstance(x, Dual) or slope is None:
            return getattr(library(plain(x)), name)(plain(x))
        y = function(x.value)
        return Dual(y, x.slope * slope(x.value, y))

    return function


sign = elementwise("sign", None)
absolute = elementwise("abs", lambda x, y: sign(x))
sqrt = elementwise("sqrt", lambda x, y: 0.5 / y)
exp = elementwise("exp", lambda x, y: y)
log = elementwise("log", lambda x, y: 1 / x)
log1p = elementwise("log1p", lambda x, y: 1 / (1 + x))
tanh = elementwise("tanh", lambda x, y: 1 - y * y)
sin: Function = elementwise("sin", lambda x, y: cos(x))
cos: Function = elementwise("cos", lambda x, y: -sin(x))


def square(x: Array) -> Array:
    return x * x


def softplus(x: Array) -> Array:
    size = absolute(x)
    return (x + size) / 2 + log1p(exp(-size))


def mix(x: Array, rows: int, *entries: tuple[int, int, float]) -> Array:
    """Returns so many rows. Each entry adds a row of x, times a factor."""
    matrix = np.zeros((rows, plain(x).shape[-2]))
    for to, source, factor in entries:
        matrix[to, source] += factor
    return like(matrix, plain(x)) @ x


def row(x: Array, i: int) -> Array:
    return mix(x, 1, (0, i, 1))


def total(x: Array) -> Array:
    return like(np.ones((1, plain(x).shape[-2])), plain(x)) @ x


def repeat(x: Array, rows: int) -> Array:
    return like(np.ones((rows, 1)), plain(x)) @ x


def by_columns(f: Function, x: Array) -> Array:
    """Applies a linear map of the last axes, to any slopes too."""
    if isinstance(x, Dual):
        return Dual(by_columns(f, x.value), by_columns(f, x.slope))
    return f(x)


def curve(f: Callable[[Array, Any], Array]) -> Callable[[Array, Any], Array]:
    """Lets a function of one number carry one slope, and not all of x's."""

    @functools.wraps(f)
    def chained(x: Array, w: Any) -> Array:
        if not isinstance(x, Dual):
            return f(x, w)
        y = f(Dual(x.value, like([[1.0]], plain(x))), w)
        return Dual(y.value, y.slope * x.slope)

    return chained


def seeded(inputs: list[Array], twice: bool = False) -> list[Dual]:
    """Returns matrices that have a slope by each row of each of them."""
    sizes = [x.shape[0] for x in inputs]
    units = np.split(np.eye(sum(sizes))[..., None], np.cumsum(sizes), axis=1)
    duals = [Dual(x, like(unit, x)) for x, unit in zip(inputs, units)]
    return [Dual(x, x.slope[:, None]) for x in duals] if twice else duals


def slopes(y: Array, zeros: Array) -> Array:
    """Returns those of one row, in the shape of zeros."""
    return zeros + y.slope[..., 0, :] if isinstance(y, Dual) else zeros
