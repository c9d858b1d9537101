"""DIMACS and QDIMACS: the answers against enumeration, the conventions, and the errors."""

import gzip
import re
from itertools import product
from random import Random

import pytest

from families.cnf import dimacs, multiplier_miter, pigeonhole
from scripts import run_qsma


def is_true(prefix, clauses, true=frozenset()):
    """`prefix` has a quantifier and a variable for each move; `true` has literals."""
    if any(all(-literal in true for literal in clause) for clause in clauses):
        return False
    if not prefix:
        return True
    (kind, variable), rest = prefix[0], prefix[1:]
    cases = (is_true(rest, clauses, true | {literal}) for literal in (variable, -variable))
    return all(cases) if kind == "a" else any(cases)


def gate_clauses(random, output, inputs):
    """A conjunction or a choice, in both directions or in one, and at times with a flaw."""
    a, b, c = (random.choice(inputs) * random.choice([1, -1]) for _ in range(3))
    o = output * random.choice([1, -1])
    clauses = random.choice(
        [
            [[-o, a], [-o, b], [o, -a, -b]],
            [[-o, a], [-o, b]],
            [[-o, a, b]],
            [[-a, -o, b], [-a, o, -b], [a, -o, c], [a, o, -c]],
            [[-a, -o, b], [-a, o, -b], [a, -o, -b], [a, o, b]],
        ]
    )
    return clauses[1:] if random.random() < 0.1 else clauses


def random_game(random):
    count = random.randint(4, 11)
    variables = random.sample(range(1, count + 1), count)
    inputs = random.randint(2, count)
    prefix = [(random.choice("ae"), v) for v in variables[:inputs]]
    clauses = []
    for place in range(inputs, count):
        # A gate is mostly innermost and existential. Elsewhere it must not be taken for one.
        position = len(prefix) if random.random() < 0.8 else random.randrange(len(prefix))
        prefix.insert(position, (random.choice("eeeeeeeeea"), variables[place]))
        usable = variables if random.random() < 0.1 else variables[:place]
        clauses += gate_clauses(random, variables[place], usable)
    for _ in range(random.randint(1, 4)):
        chosen = random.choices(variables[-4:], k=random.randint(1, 3))
        clauses.append([v * random.choice([1, -1]) for v in chosen])
    random.shuffle(clauses)
    return prefix, clauses


def text_of(prefix, clauses, count):
    lines = [f"p cnf {count} {len(clauses)}", *(f"{kind} {v} 0" for kind, v in prefix)]
    return "\n".join(lines + [" ".join(map(str, [*clause, 0])) for clause in clauses])


@pytest.mark.parametrize("seed", range(8))
def test_games_agree_with_enumeration(qsma, seed):
    random, answers = Random(seed), set()
    for _ in range(60):
        prefix, clauses = random_game(random)
        text, truth = text_of(prefix, clauses, len(prefix)), is_true(prefix, clauses)
        status, output, _ = qsma(text, "solve", "--algorithm", ("optiqsma", "qsma")[seed % 2])
        first, *rest = output.splitlines()
        assert first == f"s cnf {int(truth)} {len(prefix)} {len(clauses)}", text
        assert status == (10 if truth else 20)
        answers.add(truth)
        move = frozenset(int(re.fullmatch(r"V (-?\d+) 0", line)[1]) for line in rest)
        assert bool(move) == (truth == (prefix[0][0] == "e"))
        assert {abs(literal) for literal in move} == {v for _, v in prefix[: len(move)]}
        assert is_true(prefix[len(move) :], clauses, move) == truth, text
    assert answers == {True, False}


def test_clauses_agree_with_enumeration(qsma):
    random, answers = Random(0), set()
    for _ in range(150):
        clauses = [
            [
                random.randint(1, 11) * random.choice([1, -1])
                for _ in range(random.choice([2, 3, 5]))
            ]
            for _ in range(random.randint(20, 70))
        ]
        truth = is_true([("e", v) for v in range(1, 12)], clauses)
        status, output, _ = qsma(text_of([], clauses, 12), "solve")
        answers.add(truth)
        if not truth:
            assert (status, output) == (20, "s UNSATISFIABLE\n")
            continue
        first, *rest = output.splitlines()
        assert (status, first) == (10, "s SATISFIABLE")
        values = [int(word) for line in rest for word in line.removeprefix("v ").split()]
        assert [abs(value) for value in values] == [*range(1, 13), 0]
        assert all(set(clause) & set(values) for clause in clauses)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("text", "status", "output"),
    [
        ("p cnf 0 0", 10, "s SATISFIABLE\nv 0\n"),
        ("comment\np  cnf 1 1\n1 0", 10, "v 1\n"),
        ("p cnf 2147483647 1\n2147483647 0", 10, " -1000000\nv 2147483647\nv 0\n"),
        ("p cnf 1 1\n0", 20, "s UNSATISFIABLE\n"),
        ("c hello\n\n  p  cnf 2 2\r\n1\n0 -2 0\nc end", 10, "v 1 -2\n"),
        ("p cnf 1 1\n-1 0\n%\n0\n", 10, "v -1\n"),
        ("p cnf 2 2\na 2 0\n1 2 0\n1 -2 0", 10, "s cnf 1 2 2\nV 1 0\n"),  # free is outermost
        ("p cnf 2 2\na 2 0\n1 2 0\n-1 -2 0", 20, "s cnf 0 2 2\n"),
        ("p cnf 1 1\na 1 0\n1 0", 20, "s cnf 0 1 1\nV -1 0\n"),
    ],
)
def test_edges_of_the_format(qsma, text, status, output):
    result = qsma(text, "solve")
    assert result[0] == status
    assert output in result[1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c only a comment\n", "1:1: expected the header"),
        ("p wcnf 1 1 5\n5 1 0", "1:3: the format wcnf is not supported"),
        ("p cnf 2\n", "1:1: expected the header"),
        ("p cnf -2 0\n", "1:7: a count must be"),
        ("p cnf 2 1\n1 x 0", "2:3: expected a number, found x"),
        ("p cnf 2 1\n1 -3 0", "2:3: variable 3 is beyond the header's 2"),
        ("p cnf 2 1\n1 " + "9" * 5000, "2:3: this number is too large"),
        ("p cnf 2 2\n1 2 0\n1 -2", "3:3: the last clause does not end with 0"),
        ("p cnf 2 2\n1 2 0\n", "1:9: the header says 2 clauses, and the file has 1"),
        ("p cnf 2 1\n1 0\n2 0", "3:1: this clause is beyond"),
        ("p cnf 2 2\n1 0\na 2 0", "3:1: a quantifier must come before the clauses"),
        ("p cnf 2 0\na 2 0\ne 1 2 0", "3:5: variable 2 is quantified twice"),
        ("p cnf 2 0\na -2 0", "2:3: a quantified variable must be positive"),
        ("p cnf 2 0\na 2", "2:3: a line of quantified variables must end with 0"),
    ],
    ids=lambda text: text[:30],
)
def test_a_malformed_file_is_an_error_with_its_place(qsma, text, cause):
    status, output, _ = qsma(text, "solve")
    assert status == 1
    assert f"in.smt2:{cause}" in output


@pytest.mark.parametrize("clauses", [pigeonhole(6, 0), multiplier_miter(4, 0)])
def test_compressed_clauses_on_standard_input(clauses):
    data = gzip.compress("\n".join(dimacs(clauses)).encode()).decode(errors="surrogateescape")
    done = run_qsma("solve", "-", stdin=data)
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")


@pytest.mark.parametrize("flags", [[], ["--portfolio", "2"]])
@pytest.mark.parametrize(
    ("prefix", "reply"), [([], "s UNKNOWN"), ([("e", 1)], "s cnf -1 210 1485")]
)
def test_a_timeout_is_unknown(prefix, reply, flags):
    text = text_of(prefix, pigeonhole(14, 0), 210)
    done = run_qsma("solve", "--timeout", 1, *flags, "-", stdin=text)
    assert (done.returncode, done.stdout) == (0, reply + "\n")
    assert "timeout" in done.stderr


def test_a_batch_says_sat_or_unsat(tmp_path):
    for name, first in product(["true", "false"], "ae"):
        clauses = [[1, 2], [-1, -2]] if name == "true" else [[1], [-1]]
        (tmp_path / f"{name}-{first}").write_text(text_of([(first, 1), ("e", 2)], clauses, 2))
    lines = run_qsma("solve", *sorted(tmp_path.iterdir())).stdout.splitlines()
    assert [line.split(": ")[1].split()[0] for line in lines] == ["unsat", "unsat", "sat", "sat"]


def test_other_commands_name_the_format(qsma):
    assert "looks like DIMACS" in "".join(qsma("p cnf 1 1\n1 0", "qe")[1:])
    assert "this is DIMACS" in "".join(qsma("p cnf 1 1\n1 0", "solve", "--certificate", "out")[1:])
