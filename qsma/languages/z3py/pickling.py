"""z3py's expressions, declarations and sorts as plain data. They come back in z3's main context.

z3's own `serialize` works only in the main context, and simplifies, which may not end. Its printer
loses or confuses some names. So a node is stored as steps, in which a name is never part of a text.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import z3

from qsma.errors import InputError
from qsma.languages.z3py.hidden import definition_of
from qsma.languages.z3py.sorts import index_sorts

# A step has a kind, the places of the earlier steps that it is built from, and its own data.
_Step = tuple[str, list[int], Any]
_PLAIN_SORTS = {z3.Z3_BOOL_SORT: "Bool", z3.Z3_INT_SORT: "Int", z3.Z3_REAL_SORT: "Real"}
_MEMBERS = (z3.Z3_OP_DT_CONSTRUCTOR, z3.Z3_OP_DT_IS, z3.Z3_OP_DT_RECOGNISER, z3.Z3_OP_DT_ACCESSOR)
_NUMERALS = (z3.IntNumRef, z3.RatNumRef, z3.BitVecNumRef)
_TAKEN = (
    "z3's main context has another {kind} named {name} than this pickle has: "
    "open it in a process that has not made that one"
)
_WITH_FUNCTION = {  # These functions have another one as their parameter.
    z3.Z3_OP_DT_UPDATE_FIELD: "update",
    z3.Z3_OP_AS_ARRAY: "as array",
    z3.Z3_OP_ARRAY_MAP: "map",
}


def pack(root: Any) -> list[_Step]:
    places: dict[int, int] = {}  # The keys are z3's ids, which `held` keeps from being reused.
    held: list[Any] = []
    steps: list[_Step] = []
    stack: list[tuple[Any, tuple[str, list[Any], Any] | None]] = [(root, None)]
    while stack:
        node, described = stack.pop()
        if node.get_id() in places:
            continue
        if described is None:
            described = _described(node)
            stack += [(node, described), *((part, None) for part in described[1])]
        else:
            kind, parts, data = described
            places[node.get_id()] = len(steps)
            held.append(node)
            steps.append((kind, [places[part.get_id()] for part in parts], data))
    return steps


def unpack(steps: list[_Step]) -> Any:
    nodes: list[Any] = []
    for kind, places, data in steps:
        nodes.append(_BUILDERS[kind](data, *(nodes[place] for place in places)))
    return nodes[-1]


def _described(node: Any) -> tuple[str, list[Any], Any]:
    """The step for a node, except that its parts are still nodes and not places."""
    if isinstance(node, z3.SortRef):
        return _described_sort(node)
    if isinstance(node, z3.FuncDeclRef):
        return _described_declaration(node)
    kind = z3.Z3_get_ast_kind(node.ctx_ref(), node.as_ast())
    if kind == z3.Z3_VAR_AST:
        return "bound", [node.sort()], z3.get_var_index(node)
    if kind == z3.Z3_QUANTIFIER_AST:
        return _described_quantifier(node)
    if kind == z3.Z3_NUMERAL_AST and isinstance(node, _NUMERALS):
        return "numeral", [node.sort()], z3.Z3_get_numeral_string(node.ctx_ref(), node.ast)
    return "call", [node.decl(), *node.children()], None


def _described_quantifier(node: Any) -> tuple[str, list[Any], Any]:
    context, places = node.ctx_ref(), range(node.num_vars())
    names = [_name(node, z3.Z3_get_quantifier_bound_name(context, node.ast, i)) for i in places]
    parts = [node.body(), *map(node.var_sort, places)]
    if node.is_lambda():
        return "lambda", parts, names
    patterns = [node.pattern(i).children() for i in range(node.num_patterns())]
    parts += [term for pattern in patterns for term in pattern]
    labels = [z3.Z3_get_quantifier_id, z3.Z3_get_quantifier_skolem_id]
    advice = node.weight(), [_name(node, label(context, node.ast)) for label in labels]
    sizes = [len(pattern) for pattern in patterns]
    return "quantifier", parts, (node.is_forall(), names, sizes, *advice)


def _described_declaration(node: Any) -> tuple[str, list[Any], Any]:
    kind, domain = node.kind(), [node.domain(i) for i in range(node.arity())]
    if kind == z3.Z3_OP_UNINTERPRETED:
        name = _name(node, z3.Z3_get_decl_name(node.ctx_ref(), node.ast))
        return "function", [node.range(), *domain], name
    if kind in _MEMBERS:
        sort = node.range() if kind == z3.Z3_OP_DT_CONSTRUCTOR else domain[0]
        return "member", [sort], [each.get_id() for each in _members(sort)].index(node.get_id())
    if kind == z3.Z3_OP_CONST_ARRAY:
        return "constant array", [node.range()], None
    if kind in _WITH_FUNCTION:
        return _WITH_FUNCTION[kind], [node.params()[0], *domain], None
    call = node(*_constants(domain))
    if kind == z3.Z3_OP_RECURSIVE:
        return "recursive", [], _script(call)
    return "predefined", domain, call.sexpr()


def _constants(sorts: Any) -> list[Any]:
    """Constants that stand for the arguments in the text of a call."""
    return [z3.Const(f"a{place}", sort) for place, sort in enumerate(sorts)]


def _script(expression: Any) -> str:
    """z3 shows recursive definitions and the parameters of datatypes only in a script."""
    holder = z3.Tactic("skip", expression.ctx).solver()
    holder.add(z3.Distinct(expression, expression, expression))
    return str(holder.sexpr())


def _parsed(script: str, constants: Any = (), context: Any = None) -> Any:
    declarations = {each.decl().name(): each for each in constants}
    return z3.parse_smt2_string(script, decls=declarations, ctx=context)[0].arg(0)


def _described_sort(sort: Any) -> tuple[str, list[Any], Any]:
    kind = sort.kind()
    if kind in _PLAIN_SORTS:
        return _PLAIN_SORTS[kind], [], None
    if kind == z3.Z3_BV_SORT:
        return "BitVec", [], sort.size()
    if kind == z3.Z3_ARRAY_SORT:
        return "Array", [*index_sorts(sort), sort.range()], None
    if kind == z3.Z3_UNINTERPRETED_SORT:
        return "declared sort", [], _sort_name(sort)
    if kind != z3.Z3_DATATYPE_SORT or sort.sexpr().startswith("("):
        return "sort", [], _script(*_constants([sort]))
    # Datatypes that refer to each other are declared together.
    reached = _reached(sort)
    group = [each for key, each in reached.items() if sort.get_id() in _reached(each)]
    places, others = {each.get_id(): place for place, each in enumerate(group)}, list[Any]()

    def field(accessor: Any) -> tuple[str, int]:
        """A sort's number counts those of the group first, and then the others."""
        if accessor.range().get_id() not in places:
            places[accessor.range().get_id()] = len(places)
            others.append(accessor.range())
        return accessor.name(), places[accessor.range().get_id()]

    def constructors(each: Any) -> list[tuple[str, list[tuple[str, int]]]]:
        return [
            (each.constructor(i).name(), [field(accessor) for accessor in _accessors(each, i)])
            for i in range(each.num_constructors())
        ]

    datatypes = [(_sort_name(each), constructors(each)) for each in group]
    return "datatype", others, datatypes


def _accessors(sort: Any, index: int) -> list[Any]:
    return [sort.accessor(index, i) for i in range(sort.constructor(index).arity())]


def _members(sort: Any) -> Iterator[Any]:
    for index in range(sort.num_constructors()):
        yield from (sort.constructor(index), sort.recognizer(index), *_accessors(sort, index))


def _reached(datatype: Any) -> dict[int, Any]:
    """`datatype` and then the others that its fields lead to, by z3's ids."""
    reached, queue = {datatype.get_id(): datatype}, [datatype]
    for sort in queue:
        for part in [member.range() for member in _members(sort)]:
            if part.kind() == z3.Z3_DATATYPE_SORT and part.get_id() not in reached:
                reached[part.get_id()] = part
                queue.append(part)
    return reached


def _sort_name(sort: Any) -> str | int:
    return _name(sort, z3.Z3_get_sort_name(sort.ctx_ref(), sort.ast))


def _name(owner: Any, symbol: Any) -> str | int:
    """The symbol 3 is not the symbol "k!3", though z3py gives both that name."""
    context = owner.ctx_ref()
    if not symbol.value:  # The empty name is a null pointer, which z3 shows as "<null>".
        return ""
    if z3.Z3_get_symbol_kind(context, symbol) == z3.Z3_INT_SYMBOL:
        return int(z3.Z3_get_symbol_int(context, symbol))
    return str(z3.Z3_get_symbol_string(context, symbol))


def _array_of(kind: Any, items: list[Any]) -> Any:
    return (kind * len(items))(*items)


def _wrapped(ast: Any) -> Any:
    return z3.z3._to_expr_ref(ast, z3.main_ctx())


def _call(_: None, function: Any, *args: Any) -> Any:
    asts = _array_of(z3.Ast, [each.as_ast() for each in args])
    return _wrapped(z3.Z3_mk_app(function.ctx_ref(), function.ast, len(args), asts))


def _predefined(call: str, *domain: Any) -> Any:
    return _parsed(f"(assert (let ((t {call})) (distinct t t t)))", _constants(domain)).decl()


def _recursive(script: str) -> Any:
    """The main context may have the function already, and would refuse to read it again."""
    context = z3.Context()
    stored = _parsed(script, context=context)
    call = stored.translate(z3.main_ctx())
    # Printing changes a few forms, so both sides are printed and parsed before they are compared.
    present = _parsed(_script(call), context=z3.Context())
    restated = _parsed(_script(stored), context=z3.Context())
    theirs = _definitions(present)
    for name, body in _definitions(restated).items():
        if name not in theirs or not theirs[name].translate(context).eq(body.translate(context)):
            raise InputError(_TAKEN.format(kind="RecFunction", name=name[0]))
    return call.decl()


def _definitions(root: Any) -> dict[tuple[str, str], Any]:
    """The bodies of the recursive functions that `root` leads to, by name and signature."""
    bodies: dict[tuple[str, str], Any] = {}
    nodes, seen = [root], set[int]()
    for node in nodes:
        if node.get_id() not in seen and not z3.is_var(node):
            seen.add(node.get_id())
            nodes += node.children()
            if z3.is_app_of(node, z3.Z3_OP_RECURSIVE):
                key = node.decl().name(), node.decl().sexpr()
                if key not in bodies:
                    bodies[key] = definition_of(node.decl())
                    nodes.append(bodies[key])
    return bodies


def _update(accessor: Any, record: Any, value: Any) -> Any:
    return record.update_field(accessor, value).decl()


def _binding(names: list[str | int], sorts: tuple[Any, ...]) -> tuple[Any, ...]:
    symbols = _array_of(z3.Symbol, [z3.to_symbol(name) for name in names])
    return len(names), _array_of(z3.Sort, [sort.ast for sort in sorts]), symbols


def _quantifier(data: Any, body: Any, *parts: Any) -> Any:
    is_universal, names, sizes, weight, labels = data
    terms = iter(parts[len(names) :])
    patterns = [z3.MultiPattern(*[next(terms) for _ in range(size)]) for size in sizes]
    advice = weight, *map(z3.to_symbol, labels), len(patterns)
    triggers = _array_of(z3.Pattern, [each.ast for each in patterns]), 0, _array_of(z3.Ast, [])
    binding = _binding(names, parts[: len(names)])
    arguments = body.ctx_ref(), is_universal, *advice, *triggers, *binding, body.ast
    return _wrapped(z3.Z3_mk_quantifier_ex(*arguments))


def _datatype(datatypes: Any, *others: Any) -> Any:
    """To create a datatype would change any that the main context has under the same name."""
    for name, constructors in datatypes:
        present = _present_constructors(name)
        named = [*(z3.DatatypeSort(each) for each, _ in datatypes), *others]
        stored = [(c, [(s, named[place]) for s, place in fields]) for c, fields in constructors]
        if present is not None and present != stored:
            raise InputError(_TAKEN.format(kind="datatype", name=name))
    group = [z3.Datatype(name) for name, _ in datatypes]
    sorts = [*group, *others]
    for datatype, (_, constructors) in zip(group, datatypes, strict=True):
        for name, fields in constructors:
            datatype.declare(name, *[(selector, sorts[place]) for selector, place in fields])
    return z3.CreateDatatypes(*group)[0]


def _present_constructors(name: str | int) -> list[tuple[str, list[tuple[str, Any]]]] | None:
    sort = z3.DatatypeSort(name)
    try:
        count = sort.num_constructors()
    except z3.Z3Exception:  # The main context has no datatype of this name.
        return None
    return [
        (sort.constructor(i).name(), [(each.name(), each.range()) for each in _accessors(sort, i)])
        for i in range(count)
    ]


_BUILDERS: dict[str, Any] = {
    "Bool": lambda _: z3.BoolSort(),
    "Int": lambda _: z3.IntSort(),
    "Real": lambda _: z3.RealSort(),
    "BitVec": z3.BitVecSort,
    "Array": lambda _, *sorts: z3.ArraySort(*sorts),
    "declared sort": z3.DeclareSort,
    "datatype": _datatype,
    "function": lambda name, result, *domain: z3.Function(name, *domain, result),
    "sort": lambda script: _parsed(script).sort(),
    "recursive": _recursive,
    "member": lambda place, sort: list(_members(sort))[place],
    "predefined": _predefined,
    "constant array": lambda _, sort: z3.K(sort.domain(), z3.FreshConst(sort.range())).decl(),
    "update": lambda _, accessor, *domain: _update(accessor, *_constants(domain)),
    "as array": lambda _, f: _wrapped(z3.Z3_mk_as_array(f.ctx_ref(), f.ast)).decl(),
    "map": lambda _, function, *domain: z3.Map(function, *_constants(domain)).decl(),
    "bound": z3.Var,
    "numeral": lambda text, sort: _wrapped(z3.Z3_mk_numeral(sort.ctx_ref(), text, sort.ast)),
    "call": _call,
    "quantifier": _quantifier,
    "lambda": lambda names, body, *sorts: _wrapped(
        z3.Z3_mk_lambda(body.ctx_ref(), *_binding(names, sorts), body.ast)
    ),
}


# Unversioned pickles name the three functions below: see qsma/bridge.py.


def _expression(script: str, names: dict[str, str]) -> Any:
    """`names` has the true name of each constant and function of the script."""
    steps = pack(_parsed(script))
    return unpack([(k, p, names.get(d, d) if k == "function" else d) for k, p, d in steps])


def _numeral(script: str, names: dict[str, str]) -> Any:
    """The text has a negative number or a fraction as an operation."""
    return z3.simplify(_expression(script, names))


def _declaration(script: str, names: dict[str, str]) -> Any:
    return _expression(script, names).decl()
