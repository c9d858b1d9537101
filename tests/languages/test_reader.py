import pytest

from mcsat.work.budget import Budget
from qsma.errors import InputError
from qsma.languages.smtlib.reader import Reader

TEXT = '; (not this\r\n(a |b ;\n(c| "d ""e"" ;)"\t:f 1.50)(g(#xff)) ; nor this\n  (h "")'


def read_all(reader):
    return [(expr.line, expr.column, expr.render()) for expr in iter(reader.next, None)]


@pytest.mark.parametrize("size", [1, 2, 7, 1000])
def test_chunk_boundaries_change_nothing(size):
    chunks = (TEXT[start : start + size] for start in range(0, len(TEXT), size))
    assert read_all(Reader(Budget(), "", lambda: next(chunks, ""))) == [
        (2, 1, '(a |b ;\n(c| "d ""e"" ;)" :f 1.50)'),
        (3, 26, "(g (#xff))"),
        (4, 3, '(h "")'),
    ]


@pytest.mark.parametrize("command", ["(a)", '(echo "a")', "(a |b|)", "(a 1)"])
def test_reads_nothing_beyond_a_complete_command(command):
    assert Reader(Budget(), "", [command].pop).next().render() == command


def test_goes_on_after_the_command_with_a_bad_token():
    reader = Reader(Budget(), "(a 1x (b 2y)) (c)")
    with pytest.raises(InputError, match="1:4: 1x is not a numeral"):
        reader.next()
    assert read_all(reader) == [(1, 15, "(c)")]
