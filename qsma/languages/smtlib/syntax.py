"""S-expressions, and the spelling of symbols, strings and numerals."""

from __future__ import annotations

from mcsat.hints import Final, final
from qsma.errors import InputError, UnsupportedError

# These are the kinds of expression.
LIST: Final = 0
SYMBOL: Final = 1
QUOTED: Final = 2  # A symbol between bars is never a reserved word.
KEYWORD: Final = 3
NUMERAL: Final = 4
DECIMAL: Final = 5
BITS: Final = 6  # Examples are #b101 and #xff.
STRING: Final = 7

SYMBOL_CHARACTERS: Final = frozenset(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789~!@$%^&*_-+=<>.?/"
)
_RESERVED: Final = frozenset(
    """! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert
    check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun
    declare-sort define-const define-fun define-fun-rec define-funs-rec define-sort echo exit
    get-assertions get-assignment get-info get-model get-option get-proof get-unsat-assumptions
    get-unsat-core get-value pop push reset reset-assertions set-info set-logic
    set-option""".split()  # noqa: SIM905 - a list would take a page
)
_NO_ITEMS: Final[list[Expr]] = []
# Python limits the digits in int(str) and str(int), perhaps to 640. A library must not lift that.
_DIGITS_AT_ONCE: Final = 600


@final
class Expr:
    def __init__(self, kind: int, text: str, line: int, column: int) -> None:
        self.kind = kind
        self.text = text  # A token's text has no bars or quotes.
        self.items: list[Expr] = [] if kind == LIST else _NO_ITEMS
        self.line = line
        self.column = column

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.line, self.column)

    def unsupported(self, construct: str) -> InputError:
        return UnsupportedError(f"{construct} is not supported", self.line, self.column)

    def is_symbol(self) -> bool:
        return self.kind == SYMBOL or self.kind == QUOTED

    def is_word(self, word: str) -> bool:
        return self.kind == SYMBOL and self.text == word

    def is_keyword(self, keyword: str) -> bool:
        return self.kind == KEYWORD and self.text == keyword

    def symbol(self) -> str:
        if not self.is_symbol():
            raise self.error(f"expected a symbol, found {self.brief()}")
        return self.text

    def keyword(self) -> str:
        if self.kind != KEYWORD:
            raise self.error(f"expected a keyword, found {self.brief()}")
        return self.text

    def numeral(self) -> int:
        if self.kind != NUMERAL:
            raise self.error(f"expected a numeral, found {self.brief()}")
        return parse_integer(self.text)

    def elements(self) -> list[Expr]:
        if self.kind != LIST:
            raise self.error(f"expected a list in parentheses, found {self.brief()}")
        return self.items

    def arguments(self, count: int, form: str) -> list[Expr]:
        """The items after the head. Unless there are `count`, the error shows the right `form`."""
        if len(self.items) != count + 1:
            raise self.error(f"expected {form}")
        return self.items[1:]

    def brief(self) -> str:
        text = self.render(120)
        return text if len(text) <= 60 else text[:57] + "..."

    def render(self, most: int = -1) -> str:
        """The text. If `most` is not negative, it is cut off after about that many tokens."""
        parts: list[str] = []
        stack: list[Expr | None] = [self]  # None closes a list.
        while stack and not 0 <= most <= len(parts):
            expr = stack.pop()
            if expr is None:
                parts.append(")")
                continue
            if parts and parts[-1] != "(":
                parts.append(" ")
            if expr.kind == LIST:
                parts.append("(")
                stack.append(None)
                stack.extend(expr.items[::-1])
            elif expr.kind == STRING:
                parts.append(quote_string(expr.text))
            else:
                parts.append(f"|{expr.text}|" if expr.kind == QUOTED else expr.text)
        return "".join(parts)


def quote_symbol(name: str) -> str:
    numeric = name.removeprefix("-")[:1].isdigit()  # z3 reads -1 as a number.
    simple = name != "" and not numeric and SYMBOL_CHARACTERS.issuperset(name)
    return name if simple and name not in _RESERVED else f"|{name}|"


def quote_string(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def printable(text: str) -> str:
    """`text` on one line, with SMT-LIB's escapes for what a terminal would not show as it is."""
    if text.isprintable():
        return text
    return "".join([c if c.isprintable() else "\\u{" + hex(ord(c))[2:] + "}" for c in text])


def format_error(source: str, error: InputError) -> str:
    separator = ":" if error.line else ": "
    return f"(error {quote_string(printable(source + separator + str(error)))})"


def parse_integer(digits: str) -> int:
    if len(digits) <= _DIGITS_AT_ONCE:
        return int(digits)
    half = len(digits) // 2
    shift: int = 10**half
    return parse_integer(digits[:-half]) * shift + parse_integer(digits[-half:])


def format_word(value: int, width: int) -> str:
    return f"#x{value:0{width // 4}x}" if width % 4 == 0 else f"#b{value:0{width}b}"


def format_integer(number: int) -> str:
    """The digits of a number that is not negative."""
    if number.bit_length() <= 3 * _DIGITS_AT_ONCE:
        return str(number)
    half = number.bit_length() * 3 // 20  # This is half the digits, as a bit is about 0.3 digits.
    high, low = divmod(number, 10**half)
    return format_integer(high) + format_integer(low).zfill(half)
