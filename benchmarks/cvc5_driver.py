"""Run an SMT-LIB file with the cvc5 wheel, which has no executable: `cvc5_driver.py FILE`."""

import sys
from importlib import import_module


def is_incremental(path: str) -> bool:
    with open(path, "rb") as file:
        text = file.read()
    return b"(push" in text or text.count(b"(check-sat") > 1


def main(path: str) -> int:
    cvc5 = import_module("cvc5")  # mypy must not see it, as it has no stubs and may be absent.
    terms = cvc5.TermManager()
    solver = cvc5.Solver(terms)
    # Incremental mode gives up some preprocessing, so it would be unfair on a single query.
    solver.setOption("incremental", "true" if is_incremental(path) else "false")
    symbols = cvc5.SymbolManager(terms)
    parser = cvc5.InputParser(solver, symbols)
    try:
        parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
        while not (command := parser.nextCommand()).isNull():
            name = command.getCommandName()
            if name == "exit":
                break
            # cvc5 aborts rather than contradict a :status, and we want to see its answer.
            if name != "set-info" and (reply := command.invoke(solver, symbols)):
                print(reply, end="", flush=True)
    except RuntimeError as error:
        message = str(error).replace('"', '""')
        print(f'(error "{message}")')
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
