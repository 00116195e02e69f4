"""A recursive-descent parser for formulas as people type them."""

from difflib import get_close_matches
from typing import NamedTuple, NoReturn

from ..errors import FormulaError
from .tokens import Token, tokenize
from .vocabulary import CONSTANTS, FUNCTIONS

MAX_DEPTH = 40
COMPARISONS = ("<", ">", "<=", ">=")


class Node(NamedTuple):
    """One operation. For a sum or product, `text` has one operator per child, such as "+-+"."""

    kind: str  # number, constant, variable, sum, product, power, call or comparison
    text: str
    children: tuple["Node", ...] = ()


def parse(text: str, variables: tuple[str, ...]) -> Node:
    return _Parser(text, variables).whole()


class _Parser:
    def __init__(self, text: str, variables: tuple[str, ...]) -> None:
        self.tokens = tokenize(text, variables)
        self.variables = variables
        self.index = 0
        self.depth = 0
        self.inside_bars = False

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *operators: str) -> str:
        token = self.next
        if token.kind != "operator" or token.text not in operators:
            return ""
        self.index += 1
        return token.text

    def whole(self) -> Node:
        if self.next.kind == "end":
            raise FormulaError("The formula is empty.")
        node = self.comparison()
        if self.next.kind != "end":
            self.unexpected()
        return node

    def comparison(self) -> Node:
        terms, tests = [self.sum()], []
        while operator := self.take(*COMPARISONS):
            terms.append(self.sum())
            tests.append(Node("comparison", operator, tuple(terms[-2:])))
        return Node("product", "*" * len(tests), tuple(tests)) if tests else terms[0]

    def sum(self) -> Node:
        signs, terms = "+", [self.product()]
        while sign := self.take("+", "-"):
            signs += sign
            terms.append(self.product())
        return Node("sum", signs, tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        operators, factors = "*", [self.signed()]
        while (operator := self.take("*", "/")) or self.starts_factor():
            if not operator:
                self.refuse_ambiguous_juxtaposition(operators[-1], factors[-1])
            operators += operator or "*"
            factors.append(self.signed())
        return Node("product", operators, tuple(factors)) if len(factors) > 1 else factors[0]

    def starts_factor(self) -> bool:
        token = self.next
        opens_bars = token.text == "|" and not self.inside_bars
        return token.kind == "name" or token.text in ("(", "√") or opens_bars

    def refuse_ambiguous_juxtaposition(self, last_operator: str, last_factor: Node) -> None:
        if last_operator == "/":
            raise FormulaError("A product after / is ambiguous: write a/(b*c) or (a/b)*c.")
        while last_factor.kind == "sum" and len(last_factor.children) == 1:
            last_factor = last_factor.children[0]
        before = self.tokens[self.index - 1]
        exponential = last_factor.kind == "power" and last_factor.children[0].text == "e"
        if exponential and before.text != ")" and before.stop == self.next.start:
            raise FormulaError("A product after e^ is ambiguous: write e^(a*b) or e^a*b.")

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise FormulaError(f"The formula is nested more than {MAX_DEPTH} levels deep.")
        if sign := self.take("+", "-"):
            node = Node("sum", sign, (self.signed(),))
        elif self.take("√"):
            node = Node("call", "sqrt", (self.signed(),))
        else:
            node = self.atom()
            if self.take("^"):
                node = Node("power", "^", (node, self.signed()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.take("("):
            return self.enclosed(")")[0]
        if self.take("|"):
            return Node("call", "abs", self.enclosed("|"))
        token = self.next
        if token.kind not in ("number", "name"):
            self.unexpected()
        self.index += 1
        return Node("number", token.text) if token.kind == "number" else self.named(token.text)

    def enclosed(self, closer: str, *, count: int = 1) -> tuple[Node, ...]:
        outer, self.inside_bars = self.inside_bars, closer == "|"
        nodes = [self.comparison()]
        while len(nodes) < count:
            if not self.take(","):
                raise FormulaError(f"This function takes {count} arguments, separated by commas.")
            nodes.append(self.comparison())
        if not self.take(closer):
            if self.next.kind == "end":
                raise FormulaError(f"The formula lacks a closing {closer!r}.")
            self.unexpected()
        self.inside_bars = outer
        return tuple(nodes)

    def named(self, typed: str) -> Node:
        if typed in self.variables:
            return Node("variable", typed)
        name = typed.lower()
        if name in CONSTANTS:
            return Node("constant", name)
        if name not in FUNCTIONS:
            raise FormulaError(f"Unknown name {typed[:30]!r}. {self.advice(name)}")
        if not self.take("("):
            raise FormulaError(f"Put the argument of {name} in parentheses: {name}(…).")
        return Node("call", name, self.enclosed(")", count=FUNCTIONS[name].arguments))

    def advice(self, name: str) -> str:
        if close := get_close_matches(name, [*self.variables, *FUNCTIONS], n=1, cutoff=0.75):
            return f"Did you mean {close[0]}?"
        if self.variables:
            return f"This formula may use {', '.join(self.variables)}, pi, e and i."
        return "A number is needed here, such as 1.5 or 2*pi."

    def unexpected(self) -> NoReturn:
        token = self.next
        if token.kind == "end":
            raise FormulaError("The formula ends too soon.")
        hint = " Write decimals with a point." if token.text == "," else ""
        raise FormulaError(f"Unexpected {token.text[:30]!r} at character {token.start + 1}.{hint}")
