"""Pickles have a version and public names, and those of every release open."""

import io
import pickle
from functools import cache
from pathlib import Path

import pytest
import sympy
import z3
from pysmt import shortcuts
from pysmt.environment import Environment

import qsma
import stored_results
from qsma.api import pickles

STORED = {
    (file.stem, name): entry
    for file in sorted(Path(__file__).with_name("pickles").iterdir())
    for name, entry in pickle.loads(file.read_bytes()).items()
}


def opened(release, name):
    return pickle.loads(STORED[release, name][0])


def again(item):
    return pickle.loads(pickle.dumps(item))


def names_in(data):
    names = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            names.add((module, name))
            return super().find_class(module, name)

    Watcher(io.BytesIO(data)).load()
    return names


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_pickle_shows_as_it_did(release, name):
    item = opened(release, name)
    assert repr(item) == repr(again(item)) == STORED[release, name][1]
    assert type(item) is getattr(qsma, type(item).__name__)


@pytest.mark.parametrize("release", sorted({release for release, _ in STORED}))
def test_stored_results_can_be_used(release):
    x, y = (shortcuts.Symbol(name, shortcuts.REAL) for name in "xy")
    assert opened(release, "pysmt witness")[y] is x + 1
    result = opened(release, "pysmt sat")
    assert result == "sat" and result.model.evaluate(x > y) is True
    best = opened(release, "pysmt optimum")
    assert best.lower == best.upper == best.value == qsma.Algebraic([-2, 0, 1], 2)
    assert opened(release, "text root").model.evaluate("(* r r)") == 2
    tables = opened(release, "text tables").model
    assert (tables["f"][tables["u"], 2], tables["a"][3], tables["w"]) == (6, True, 9)
    assert opened(release, "text gave up").best is None
    if release != "cc56b7b":
        for library, key in [("pysmt", x), ("z3py", z3.Real("x")), ("sympy", sympy.Symbol("x"))]:
            law = opened(release, f"{library} witness")
            assert law({key: 1}) == again(law)({key: 1}) == law(x=1) == {"y": 2}


def test_new_pickles_name_only_what_is_public():
    for name, item in stored_results.results().items():
        for protocol in (0, pickle.HIGHEST_PROTOCOL) if "sympy" not in name else [4]:
            data = pickle.dumps(item, protocol)
            assert repr(pickle.loads(data)) == repr(item)
            assert isinstance(item, Exception) or pickle.loads(data) == item
        ours = {each for each in names_in(data) if each[0].startswith(("qsma", "mcsat", "pysmt"))}
        assert ours and ours <= {("qsma", each) for each in qsma.__all__}, name


@pytest.mark.parametrize(
    "item",
    [qsma.Result("sat"), qsma.Model({}), qsma.Witness({}), qsma.Record("a"), qsma.Table({}, 0)],
)
def test_a_later_format_is_refused(item, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(pickles, "VERSION", pickles.VERSION + 1)
        data = pickle.dumps(item)
    with pytest.raises(qsma.InputError, match="upgrade qsma"):
        pickle.loads(data)


def test_pysmt_types_come_back_in_another_environment():
    def formula():
        types = shortcuts.get_env().type_manager
        pair = types.get_type_instance(types.Type("Pair", 2), shortcuts.INT, types.Type("Real!"))
        a, b = (shortcuts.Symbol(name, types.ArrayType(types.BVType(3), pair)) for name in "ab")
        return shortcuts.Equals(a, b)

    data = pickle.dumps(qsma.Result("unsat", core=(formula(),)))
    with Environment():
        assert pickle.loads(data).core[0] is formula()


@cache  # z3 refuses to define a recursive function twice.
def z3_nodes(context):
    ints, x, y = z3.IntSort(context), *z3.Ints("x y", context)
    b, p, a = z3.BitVec("b", 8, context), z3.Bool("p", context), z3.Array("a", ints, ints)
    tree, forest = z3.Datatype("Stored|Tree", context), z3.Datatype("StoredForest", context)
    tree.declare("fork", ("label", ints), ("below", forest))
    forest.declare("bare")
    forest.declare("and", ("first", tree), ("others", forest))
    tree, forest = z3.CreateDatatypes(tree, forest)
    t, f = z3.Const("t", tree), z3.Function("", z3.DeclareSort("a|b", context), ints)
    down = z3.RecFunction("stored down", ints, ints)
    z3.RecAddDefinition(down, [x], z3.If(x <= 0, 0, down(x - 1)))
    odd = [z3.Int(name, context) for name in ("and", "a|b", "", 3, "k!3", "qsma!pickled!0", "a0")]
    option = """(declare-datatype StoredOption (par (X) ((none) (some (value X)))))
        (declare-const o (StoredOption Int)) (assert (= (value o) 1))"""
    return [
        *odd,
        *(z3.ForAll([each], z3.Exists([x], z3.Sum(x, *odd) > 0)) for each in odd),
        z3.ForAll([x, y], a[x] > a[y], 3, "name", patterns=[z3.MultiPattern(a[x], a[y])]),
        z3.And(z3.And(p), z3.Or(context), z3.Distinct(x, -y, x / y), z3.PbEq([(p, 2)], 2)),
        z3.ToReal(x) ** 2 + z3.Q(-1, 3, context) + z3.BV2Int(z3.Extract(3, 1, z3.UDiv(b, b + 1))),
        z3.Map((x + y).decl(), z3.K(ints, x), a) == z3.Lambda([x], x + y),
        z3.Store(z3.Array("m", ints, ints, ints), x, y, 1),
        z3.And(forest.is_bare(tree.below(t)), t.update_field(tree.label, down(x)) == t),
        z3.parse_smt2_string(option, ctx=context)[0],
        f,
    ]


@pytest.mark.parametrize("is_main", [True, False])
def test_z3py_nodes_come_back_the_same_under_any_name(is_main):
    expected = z3_nodes(z3.main_ctx())
    nodes = expected if is_main else z3_nodes(z3.Context())
    copies = again(qsma.Result("unsat", core=tuple(nodes))).core
    for node, copy in zip(expected, copies, strict=True):
        assert copy.eq(node), node


def test_a_core_may_hold_a_collection_of_z3():
    p, goal = z3.Bool("p"), z3.Goal()
    goal.add(p)
    solver = qsma.Solver()
    solver.add(z3.Not(p))
    [[copy]] = again(solver.check([goal])).core
    assert copy.eq(p)


def test_opening_never_changes_a_datatype_of_z3():
    def colour(*names):
        datatype = z3.Datatype("PickledColour")
        for name in names:
            datatype.declare(name)
        return datatype.create()

    result = qsma.solve(z3.Const("c", sort := colour("red", "green")) != sort.red)
    data = pickle.dumps(result)
    assert pickle.loads(data).model == result.model
    sort = colour("red", "green", "blue")
    with pytest.raises(qsma.InputError, match="another datatype named PickledColour"):
        pickle.loads(data)
    assert sort.num_constructors() == 3


def test_opening_never_takes_another_recursive_function():
    def core(context, step):
        n = z3.Int("n", context)
        f = z3.RecFunction("pickled_steps", n.sort(), n.sort())
        z3.RecAddDefinition(f, n, z3.If(n <= 0, -1, f(n - 1) + step))
        return qsma.Solver().check([f(2) == 0])

    assert str(again(core(z3.main_ctx(), 3)).core) == "(pickled_steps(2) == 0,)"
    assert again(core(z3.Context(), 3)).status == "unsat"
    with pytest.raises(qsma.InputError, match="another RecFunction named pickled_steps"):
        again(core(z3.Context(), 4))
