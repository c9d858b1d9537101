"""Results are keyed by the symbol itself, and a name serves only where one symbol has it."""

import json
import pickle

import pytest
import sympy
import z3
from pysmt import shortcuts
from sympy import Dummy, Eq, Symbol

import qsma

x = Symbol("x")


def namesakes():
    a, b = Dummy("t"), Dummy("t")
    return a, b, qsma.witness(qsma.exists([a, b], Eq(a, x + 1) & Eq(b, x + 2)))


def test_two_bound_symbols_of_one_name():
    a, b, law = namesakes()
    for each in (law, pickle.loads(pickle.dumps(law))):
        assert list(each) == [a, b]
        assert (each[a], each[b]) == (x + 1, x + 2)
        assert each(x=1) == each({x: 1}) == {a: 2, b: 3}
        assert each(x=1) != {a: 3, b: 2}
        assert list(each(x=1)) == [a, b]


def test_an_ambiguous_name_is_an_error():
    *_, law = namesakes()
    overloaded = qsma.solve("(declare-const t Int) (declare-const t Bool)").model
    for mapping in (law, law(x=0), overloaded):
        with pytest.raises(qsma.InputError, match="t is ambiguous"):
            mapping["t"]
        with pytest.raises(qsma.InputError, match="t is ambiguous"):
            mapping.get("t")
        assert mapping != {"t": 0}


def test_code_tells_namesakes_apart():
    *_, law = namesakes()
    scope = {}
    exec(law.to_python(), scope)
    assert scope["witness"](1) == {"t": 2, "t!1": 3}


def test_inputs_of_one_name():
    a, b, y = Dummy("t"), Dummy("t"), Symbol("y")
    law = qsma.witness(qsma.forall([a, b], qsma.exists(y, Eq(y, a - b))))
    assert law({a: 5, b: 2})[y] == pickle.loads(pickle.dumps(law))({b: 2, a: 5})["y"] == 3
    with pytest.raises(qsma.InputError, match="ambiguous"):
        law(t=1)
    with pytest.raises(qsma.InputError, match="another symbol of that name"):
        law({Symbol("t"): 1})


def test_outputs_with_names_of_their_own_are_a_dict_by_name():
    n, m = z3.Ints("n m")
    outputs = qsma.witness(z3.Exists(m, m == n + 1))({n: 1})
    assert json.dumps(outputs) == '{"m": 2}'
    assert outputs[m] == outputs.get(m) == 2 and m in outputs and outputs == {m: 2}
    assert z3.Real("m") not in outputs


def test_a_foreign_symbol_of_the_same_name_is_not_found():
    symbols = [x, z3.Int("x"), shortcuts.Symbol("x", shortcuts.INT)]
    foreign = [Symbol("x", integer=True), Dummy("x"), sympy.Function("x"), z3.Real("x")]
    foreign.append(z3.Int("x", z3.Context()))
    for own in symbols:
        model = qsma.solve(own > 2).model
        assert model[own] == model["x"] > 2
        assert model == {"x": model[own]} == model
        for other in foreign + [each for each in symbols if each is not own]:
            assert other not in model and model.get(other) is None
            with pytest.raises(KeyError):
                model[other]


def test_a_constant_of_z3_and_its_declaration_are_one_key():
    n = z3.Int("n")
    assert qsma.solve(n > 0, {n.decl(): 4}).model[n.decl()] == 4


def test_a_symbol_of_another_library_cannot_be_assigned():
    with pytest.raises(qsma.InputError, match="cannot be mixed"):
        qsma.solve(x > 0, {z3.Real("x"): 1})


def test_a_symbol_that_is_bound_twice_has_two_keys():
    y = z3.Int("y")
    law = qsma.witness(z3.And(z3.Exists(y, y == 1), z3.Exists(y, y == 2)))
    assert law() == {"y": 1, "y!1": 2} and law[y].as_long() == 1


@pytest.mark.parametrize("pair", [(x, Symbol("x", integer=True)), (z3.Real("x"), z3.Int("x"))])
def test_two_free_symbols_of_one_name(pair):
    real, whole = pair
    result = qsma.solve([2 * real >= whole, 2 * real <= whole], {whole: 3})
    for model in (result.model, pickle.loads(pickle.dumps(result.model))):
        assert (2 * model[real], model[whole], model.evaluate(whole - 2 * real)) == (3, 3, 0)
        with pytest.raises(qsma.InputError, match="x is ambiguous"):
            model["x"]
    with pytest.raises(qsma.InputError, match="x is ambiguous"):
        qsma.solve(real > whole, {"x": 1})
