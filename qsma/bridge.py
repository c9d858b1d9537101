"""Lets the pickles of the releases before versioned pickles open. Nothing imports this module.

Those pickles call the constructors of the results by position, and name these private places:

    Both releases
        qsma.api.results                  Model, Optimum, Result, Witness, and later Strategy
        qsma.api.batches                  FileResult
        qsma.errors                       All the errors
    cc56b7b
        qsma.bridge.algebraic             Payload
        qsma.bridge.nodes                 _rebuild
    6e77924
        qsma.api.laws                     _read
        qsma.api.structures               _rebuilt
        qsma.languages.algebraic          Payload
        qsma.languages.pysmt.nodes        _rebuild
        qsma.languages.sympy.quantifiers  Exists, Forall
        qsma.languages.z3py.pickling      _declaration, _expression, _numeral

All but two of these modules still exist. To import one of those two, Python imports this module,
and then finds it in `sys.modules`. tests/api/pickles/ has pickles that name every place.
"""

import sys

from qsma.languages import algebraic
from qsma.languages.pysmt import nodes

sys.modules["qsma.bridge.algebraic"] = algebraic
sys.modules["qsma.bridge.nodes"] = nodes
