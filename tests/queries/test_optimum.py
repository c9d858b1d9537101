import pytest

from oracle import World, stressed_options
from qsma.crosscheck.formulas import Formulas
from qsma.languages.smtlib.values import format_value
from qsma.queries.optimum import optimize
from qsma.solver.solver import ALGORITHMS, Solver


@pytest.mark.parametrize("seed", range(120))
def test_random_optima(seed):
    world, source = World(), Formulas(seed)
    objective, maximize = source.sum(1), seed % 4 < 2
    box = "(< (- 6) x 5) (<= (- 5) y 6) (<= 0 z 4) (< (- 3) w 3)" if seed % 5 else ""
    text = f"(and {box} {source.formula(2, 2)} {source.atom()})"
    solver = Solver(world.table, stressed_options(seed), ALGORITHMS[seed % 2])
    optimum = optimize(solver, world.term(objective), world.term(text), maximize)
    assert (optimum.status != "infeasible") == world.is_sat(text)
    if optimum.status == "infeasible":
        return
    pins = world.model_pins(optimum.model)
    assert world.is_sat(text, *pins)
    better, back = (">", "-") if maximize else ("<", "+")
    if optimum.status == "unbounded":
        assert world.is_sat(text, f"({better} {objective} ({back} 0 (- 1000000000)))")
        return
    value = format_value(optimum.value)
    assert not world.is_sat(text, f"({better} {objective} {value})")
    assert world.is_sat(text, f"({better} {objective} ({back} {value} 0.000000001))")
    assert optimum.attained == world.is_sat(text, f"(= {objective} {value})")
    assert optimum.attained == world.is_sat(f"(= {objective} {value})", *pins)
