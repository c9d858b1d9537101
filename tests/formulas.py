from qsma.crosscheck.formulas import DECLARATIONS, Formulas

__all__ = ["DECLARATIONS", "Formulas"]
