"""The study file's formulas: parsed against a whitelist, never run as code."""

import ast
import math
import warnings
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias, cast

import numpy as np

from .. import limits
from ..arrays import Value
from ..cache import recent
from ..errors import InputError


class Name(NamedTuple):
    """Something a formula reads. A bare name is an attribute, a segment value or a column."""

    text: str
    kind: Literal["bare", "column", "origin", "destination", "line"] = "bare"


class TextIs(NamedTuple):
    name: Name
    text: str


class Operation(NamedTuple):
    symbol: str
    operands: tuple["Node", ...]


Node: TypeAlias = float | Name | TextIs | Operation


class Scope(Protocol):
    def number(self, name: Name) -> Value: ...
    def text_is(self, name: Name, text: str) -> Value: ...


def _test(compare: Callable[..., Any]) -> Callable[[Value, Value], Value]:
    """True is 1. A blank stays blank, so that it cannot pass for false."""

    def apply(left: Value, right: Value) -> Value:
        result = np.asarray(compare(left, right), np.result_type(left, right))
        for side in (left, right):
            if (blank := np.isnan(side)).any():
                result = np.where(blank, np.nan, result)
        return result

    return apply


_differs = _test(np.not_equal)


def _both(left: Value, right: Value) -> Value:
    return np.where((left == 0) | (right == 0), 0, _differs(left, 0.0) * _differs(right, 0.0))


def _not(value: Value) -> Value:
    return 1 - _differs(value, 0.0)


def _power(base: Value, exponent: Value) -> Value:
    """A blank stays blank, though NumPy makes 1 of blank ** 0 and of 1 ** blank."""
    if isinstance(exponent, float) and abs(exponent) > 0:
        return np.power(base, exponent)
    return np.power(base, exponent) + 0 * (base + exponent)


_APPLY: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": _power,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "min": np.minimum,
    "max": np.maximum,
    "<": _test(np.less),
    "<=": _test(np.less_equal),
    ">": _test(np.greater),
    ">=": _test(np.greater_equal),
    "==": _test(np.equal),
    "!=": _differs,
    "and": _both,
    "or": lambda left, right: _not(_both(_not(left), _not(right))),
    "not": _not,
}
_SYMBOLS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.And: "and", ast.Or: "or"},
    ast.Pow: "**",
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
}
_ALLOWED = (
    "Use numbers, names, + - * / **, comparisons, and, or, not, log, exp, sqrt, min, max or "
    'column("A heading").'
)


@dataclass(frozen=True)
class Expression:
    root: Node

    def __call__(self, scope: Scope) -> Value:
        """The value in each market. A blank or an impossible sum gives NaN or infinity."""
        with np.errstate(all="ignore"):
            return _evaluate(self.root, scope)

    @cached_property
    def leaves(self) -> tuple[Name | TextIs, ...]:
        return tuple(dict.fromkeys(_leaves(self.root)))

    @cached_property
    def names(self) -> tuple[Name, ...]:
        return tuple(dict.fromkeys(n.name if isinstance(n, TextIs) else n for n in self.leaves))

    @property
    def constant(self) -> float | None:
        """Its value, if it reads no name."""
        return None if self.names else float(self(cast(Scope, None)))

    def reads(self, attribute: str) -> bool:
        return Name(attribute) in self.names

    def only(self, wanted: Callable[[Name], bool]) -> "Expression":
        """The sum without those of its parts that read no wanted name."""

        def kept(node: Node) -> Node:
            if isinstance(node, Operation) and node.symbol == "+":
                return _join("+", *map(kept, node.operands))
            return node if any(map(wanted, Expression(node).names)) else 0.0

        return Expression(kept(self.root))

    @property
    def unscaled(self) -> list[Name]:
        """The names that `scaled` would convert."""
        found: list[Name] = []

        def note(name: Name) -> float:
            found.append(name)
            return 1.0

        self.scaled(note)
        return found

    def scaled(self, factor: Callable[[Name], float]) -> "Expression":
        """With a factor on each name that the formula does not multiply or divide itself."""

        def convert(node: Node) -> Node:
            if isinstance(node, Name):
                return _join("*", factor(node), node)
            if isinstance(node, Operation) and node.symbol in ("+", "-", "min", "max"):
                return Operation(node.symbol, tuple(map(convert, node.operands)))
            return node

        return Expression(convert(self.root))

    def with_divided(self, attributes: Collection[str], divisor: float) -> "Expression":
        """With each of these attributes divided, wherever it is read."""

        def convert(node: Node) -> Node:
            if isinstance(node, Operation):
                return Operation(node.symbol, tuple(map(convert, node.operands)))
            is_read = isinstance(node, Name) and node.kind == "bare" and node.text in attributes
            return _join("/", node, divisor) if is_read else node

        return Expression(convert(self.root))

    def slope(self, attribute: str) -> "Expression":
        """The derivative with respect to an attribute. Steps count as flat."""
        return Expression(_slope(self.root, Name(attribute)))


def weighted_sum(parts: list[tuple[float, Expression]]) -> Expression:
    if len(parts) > 1:  # in halves, so that hundreds of terms stay a shallow tree
        halves = parts[: len(parts) // 2], parts[len(parts) // 2 :]
        return Expression(_join("+", *(weighted_sum(half).root for half in halves)))
    return Expression(_join("*", float(parts[0][0]), parts[0][1].root) if parts else 0.0)


def column_formula(heading: str) -> str:
    """The formula that reads a column, whatever its heading."""
    try:
        if parse(heading).root == Name(heading):
            return heading
    except InputError:
        pass
    return f"column({heading!r})"


def on_columns(formula: str, is_column: Callable[[Name], bool]) -> str:
    """The formula with these bare names as column("…"), which no attribute can hide."""
    wanted = {n.text for n in parse(formula).names if n.kind == "bare" and is_column(n)}

    class Quoting(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            quoted = ast.Call(ast.Name("column"), [ast.Constant(node.id)], [])
            return quoted if node.id in wanted else node

    return ast.unparse(Quoting().visit(_tree(formula))) if wanted else formula


def _tree(formula: str) -> ast.Expression:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(formula.replace("\n", " ").replace("−", "-").strip(), mode="eval")


def parse(formula: str | float) -> Expression:
    if not isinstance(formula, str):
        return Expression(float(formula))
    return _parsed(Expression, formula)  # a formula is no study's own, so the class owns it


@recent
def _parsed(_owner: object, formula: str) -> Expression:
    if len(formula) > limits.EXPRESSION_LENGTH:
        raise InputError(
            f"the formula is over {limits.EXPRESSION_LENGTH:,} characters. Shorten it."
        )
    try:
        tree = _tree(formula)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"'{formula[:80]}' is not a formula. {_ALLOWED}") from None
    if _parts(tree.body) > limits.EXPRESSION_PARTS:
        raise InputError("the formula has too many comparisons inside comparisons. Simplify it.")
    return Expression(_convert(tree.body, 0))


def _parts(root: ast.expr) -> int:
    """Its size once written out: a < b < c reads b twice, so each such level doubles it."""
    total, waiting = 0, list[tuple[ast.AST, int]]([(root, 1)])
    while waiting:
        node, times = waiting.pop()
        total += times
        twice = node.comparators[:-1] if isinstance(node, ast.Compare) else []
        waiting += ((part, times * (1 + (part in twice))) for part in ast.iter_child_nodes(node))
    return total


def _convert(node: ast.expr, depth: int) -> Node:
    if depth > limits.EXPRESSION_DEPTH:
        raise InputError("the formula is nested too deeply. Split it into several terms.")

    def chain(symbol: str, parts: list[ast.expr]) -> Node:
        operands = [_convert(part, depth + len(parts) - 1) for part in parts]
        return reduce(lambda a, b: Operation(symbol, (a, b)), operands)

    match node:
        case ast.Constant(int(number) | float(number)) if abs(number) < 1e300:
            return float(number)
        case ast.Name(name):
            return Name(name)
        case ast.Attribute(ast.Name("origin"), name):
            return Name(name, "origin")
        case ast.Attribute(ast.Name("destination"), name):
            return Name(name, "destination")
        case ast.Attribute(ast.Name(file), name) if not name.startswith("__"):
            return Name(f"{file}.{name}", "column")
        case ast.Call(ast.Name("column"), [ast.Constant(str(heading))], []):
            return Name(heading, "column")
        case ast.Call(ast.Name("log" | "exp" | "sqrt" as symbol), [value], []):
            return Operation(symbol, (_convert(value, depth + 1),))
        case ast.Call(ast.Name("min" | "max" as symbol), [_, _, *_] as values, []):
            return chain(symbol, values)
        case ast.UnaryOp(ast.Not(), value):
            return Operation("not", (_convert(value, depth + 1),))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, value):
            return _join(
                "*", -1.0 if isinstance(sign, ast.USub) else 1.0, _convert(value, depth + 1)
            )
        case ast.BinOp(left, operator, right) if type(operator) in _SYMBOLS:
            return chain(_SYMBOLS[type(operator)], [left, right])
        case ast.BoolOp(joiner, values):
            return chain(_SYMBOLS[type(joiner)], values)
        case ast.Compare(left, tests, rest) if all(type(test) in _SYMBOLS for test in tests):
            pairs = zip(tests, [left, *rest], rest, strict=False)
            steps = [_comparison(_SYMBOLS[type(t)], a, b, depth + len(tests)) for t, a, b in pairs]
            return reduce(lambda a, b: Operation("and", (a, b)), steps)
    raise InputError(f"'{ast.unparse(node)[:80]}' is not allowed in a formula. {_ALLOWED}")


def _comparison(symbol: str, left: ast.expr, right: ast.expr, depth: int) -> Node:
    for text, other in ((left, right), (right, left)):
        if isinstance(text, ast.Constant) and isinstance(text.value, str):
            name = _convert(other, depth)
            if symbol not in ("==", "!=") or not isinstance(name, Name):
                raise InputError('quoted text can only be matched to a column: purpose == "work".')
            match = TextIs(name, text.value)
            return match if symbol == "==" else Operation("not", (match,))
    return Operation(symbol, (_convert(left, depth), _convert(right, depth)))


def _evaluate(node: Node, scope: Scope) -> Value:
    if isinstance(node, float):
        return node
    if isinstance(node, Name):
        return scope.number(node)
    if isinstance(node, TextIs):
        return scope.text_is(*node)
    result = _APPLY[node.symbol](*[_evaluate(operand, scope) for operand in node.operands])
    return result if getattr(result, "ndim", 0) else float(result)


def _leaves(node: Node) -> Iterator[Name | TextIs]:
    if isinstance(node, Operation):
        for operand in node.operands:
            yield from _leaves(operand)
    elif not isinstance(node, float):
        yield node


def _join(symbol: str, left: Node, right: Node) -> Node:
    """An operation with constants folded, so that a linear term's slope is a plain number."""
    if isinstance(left, float) and isinstance(right, float) and (right or symbol != "/"):
        with np.errstate(all="ignore"):
            value = float(_APPLY[symbol](left, right))
        if math.isfinite(value):
            return value
    if (symbol in "*/" and left == 0.0) or (symbol == "*" and right == 0.0):
        return 0.0
    if (symbol, left) in (("+", 0.0), ("*", 1.0)):
        return right
    if (symbol, right) in (("+", 0.0), ("-", 0.0), ("*", 1.0), ("/", 1.0), ("**", 1.0)):
        return left
    return Operation(symbol, (left, right))


def _slope(node: Node, name: Name) -> Node:
    if not isinstance(node, Operation):
        return float(node == name)
    u, v = node.operands[0], node.operands[-1]
    du = _slope(u, name)
    dv = du if len(node.operands) == 1 else _slope(v, name)
    match node.symbol:
        case "+" | "-":
            return _join(node.symbol, du, dv)
        case "*":
            return _join("+", _join("*", du, v), _join("*", u, dv))
        case "/":
            return _join("/", _join("-", du, _join("*", node, dv)), v)
        case "log":
            return _join("/", du, u)
        case "exp":
            return _join("*", du, node)
        case "sqrt":
            return _join("/", du, _join("*", 2.0, node))
        case "**":
            by_base = _join("*", _join("*", v, du), _join("**", u, _join("-", v, 1.0)))
            return _join(
                "+", by_base, _join("*", dv, Operation("*", (node, Operation("log", (u,)))))
            )
        case "min" | "max":
            first = Operation("<=" if node.symbol == "min" else ">=", (u, v))
            if isinstance(du, float) and du == dv:
                return du
            # Each side's slope once, or the work would double with every level of nesting.
            return _join("+", _join("*", first, du), _join("*", _join("-", 1.0, first), dv))
    return 0.0
