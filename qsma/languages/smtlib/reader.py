"""Text to s-expressions, one command at a time."""

from __future__ import annotations

from mcsat.hints import Callable, Final, final
from mcsat.work.budget import Budget
from qsma.errors import InputError
from qsma.languages.smtlib.syntax import (
    BITS,
    DECIMAL,
    KEYWORD,
    LIST,
    NUMERAL,
    QUOTED,
    STRING,
    SYMBOL,
    Expr,
)

LONGEST_TEXT = 1 << 28  # A file, or one command on a pipe, may have so many characters.
TOO_LONG: Final = "is longer than the limit of 256 MiB"
DEEPEST_NESTING: Final = 1_000_000

_END: Final = -1
_NEWLINE: Final = 10
_SPACE: Final = 32
_QUOTE: Final = 34
_HASH: Final = 35
_OPEN: Final = 40
_CLOSE: Final = 41
_ZERO: Final = 48
_NINE: Final = 57
_COLON: Final = 58
_SEMICOLON: Final = 59
_BAR: Final = 124
_NO_BREAK_SPACE: Final = 0xA0  # It counts as a blank, as text copied from a web page has it.
_LATIN_1_NO_BREAK_SPACE: Final = 0xDCA0  # The byte A0 is not UTF-8, and is decoded to this.
_BYTE_ORDER_MARK: Final = 0xFEFF  # It counts as a blank, as concatenated files have it inside.
_DOS_END: Final = 0x1A  # Ctrl-Z counts as a blank, as DOS editors end a file with it.
_WINDOW: Final = 1 << 14  # At most so many characters are scanned between two polls of the limits.


@final
class Reader:
    """Reads `text`, and then whatever `more` returns, until that is empty.

    It asks for more only while a command is incomplete, so a pipe gets each reply in time.
    """

    def __init__(self, budget: Budget, text: str, more: Callable[[], str] | None = None) -> None:
        self.broken = False  # An error has made the rest unreadable.
        self._budget = budget
        self._text = text
        self._more = more
        self._position = 0
        self._stop = 0  # Reading past this index polls the limits or fetches text.
        self._command_start = 0
        self._token_start = 0
        self._earlier: list[str] = []  # This part of the command was dropped from `_text`.
        self._dropped = 0  # So many characters of the input precede `_text`.
        self._length_limit = LONGEST_TEXT  # This command may reach this offset in the input.
        self._line = 1
        self._line_start = 0
        self._errors: list[InputError] = []  # It holds only the first error of this command.

    def next(self) -> Expr | None:
        """The next expression, or None at the end. A bad token is reported only after the whole
        expression has been read, so that the next call starts at the next command."""
        self._errors.clear()
        self._length_limit = self._dropped + self._position + LONGEST_TEXT
        open_lists: list[Expr] = []
        while True:
            self._budget.spend(1)
            code = self._skip_blanks()
            self._token_start = self._position
            if not open_lists:
                self._command_start = self._position
                self._earlier.clear()
            if code == _END:
                if open_lists:
                    self._fail(open_lists[0], "this parenthesis is never closed")
                    raise self._errors[0]
                return None
            expr = self._token(code) if code != _CLOSE else self._close(open_lists)
            if code == _OPEN:
                open_lists.append(expr)
                if len(open_lists) > DEEPEST_NESTING:
                    self.broken = True
                    raise expr.error("parentheses are nested deeper than the limit of 1,000,000")
            elif open_lists:
                open_lists[-1].items.append(expr)
            elif self._errors:
                raise self._errors[0]
            else:
                return expr

    def last_text(self) -> str:
        """The last expression as it was written."""
        return "".join(self._earlier) + self._text[self._command_start : self._position]

    def _peek(self) -> int:
        if self._position == self._stop and not self._next_window():
            return _END
        return ord(self._text[self._position])

    def _next_window(self) -> bool:
        """Move `_stop` forward. Returns False at the end of the input."""
        if self._position == len(self._text):
            self._fetch()
        elif self._position > 0:
            # Windows depend on how a pipe delivers the text, so they must not count as steps.
            self._budget.limits.poll()
        self._stop = min(len(self._text), self._position + _WINDOW)
        return self._position < self._stop

    def _fetch(self) -> None:
        """Append more text. What precedes the current token is dropped, lest it be copied again."""
        if self._more is None:
            return
        self.broken = True  # It stays so if the limit is hit, or if `_more` raises.
        if self._dropped + self._position > self._length_limit:
            raise InputError(f"a command {TOO_LONG}")
        more = self._more()
        self.broken = False
        if not more:
            self._more = None
            return
        cut = self._token_start
        self._earlier.append(self._text[self._command_start : cut])
        self._text = self._text[cut:] + more
        self._dropped += cut
        self._position -= cut
        self._line_start -= cut
        self._command_start = self._token_start = 0

    def _advance(self, code: int) -> int:
        """Step over `code`, and return the character after it."""
        self._position += 1
        if code == _NEWLINE:
            self._line += 1
            self._line_start = self._position
        return self._peek()

    def _skip_blanks(self) -> int:
        self._token_start = self._position
        code = self._peek()
        in_comment = False
        while code != _END and (in_comment or code == _SEMICOLON or _is_blank(code)):
            in_comment = code != _NEWLINE and (in_comment or code == _SEMICOLON)
            self._token_start = self._position
            code = self._advance(code)
        return code

    def _close(self, open_lists: list[Expr]) -> Expr:
        self._position += 1
        if not open_lists:
            column = self._position - self._line_start
            raise InputError("this parenthesis closes nothing", self._line, column)
        return open_lists.pop()

    def _token(self, code: int) -> Expr:
        column = self._position - self._line_start + 1
        if code == _OPEN:
            self._position += 1
            return Expr(LIST, "", self._line, column)
        if code == _BAR or code == _QUOTE:
            return self._quoted(Expr(QUOTED if code == _BAR else STRING, "", self._line, column))
        first = code
        while code > _SPACE and code != _NO_BREAK_SPACE and not _is_delimiter(code):
            self._position += 1
            code = self._peek()
        if self._position == self._token_start:  # A control character is a token by itself.
            self._position += 1
        token = Expr(SYMBOL, self._text[self._token_start : self._position], self._line, column)
        if first == _COLON:
            token.kind = KEYWORD
        elif first == _HASH:
            token.kind = BITS
        elif _ZERO <= first <= _NINE:
            self._classify_number(token)
        elif first < _SPACE:
            self._fail(token, f"unexpected control character U+{first:04X}")
        return token

    def _quoted(self, token: Expr) -> Expr:
        delimiter = code = self._peek()
        while True:
            code = self._advance(code)
            if code == _END:
                what = "string" if token.kind == STRING else "quoted symbol"
                raise token.error(f"this {what} is never closed")
            if code == delimiter:
                self._position += 1
                if delimiter == _BAR or self._peek() != _QUOTE:
                    break
        token.text = self._text[self._token_start + 1 : self._position - 1]
        if token.kind == STRING:
            token.text = token.text.replace('""', '"')
        return token

    def _classify_number(self, token: Expr) -> None:
        points = 0
        for index in range(len(token.text)):
            code = ord(token.text[index])
            if code < _ZERO or code > _NINE:
                points += 1 if code == ord(".") else 2  # Any other character is an error.
        token.kind = DECIMAL if points else NUMERAL
        if points > 1:
            self._fail(token, f"{token.brief()} is not a numeral or a decimal")

    def _fail(self, token: Expr, cause: str) -> None:
        if not self._errors:
            self._errors.append(token.error(cause))


def _is_blank(code: int) -> bool:
    if code <= _SPACE:
        return code == _SPACE or 9 <= code <= 13 or code == _DOS_END
    return code == _NO_BREAK_SPACE or code == _LATIN_1_NO_BREAK_SPACE or code == _BYTE_ORDER_MARK


def _is_delimiter(code: int) -> bool:
    return code == _OPEN or code == _CLOSE or code == _BAR or code == _QUOTE or code == _SEMICOLON
