"""The entry point. Start-up is most of what a user waits for, so imports are made late."""

import gc
import os
import sys

_INTERRUPTED = 130
_BROKEN_PIPE = 141


def run() -> None:
    """Run the command line, and leave without freeing memory one object at a time."""
    gc.set_threshold(400_000, 10, 10)
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except BrokenPipeError:
        status = _BROKEN_PIPE
    except OSError as error:
        print(f"qsma: {error.strerror}", file=sys.stderr)
        status = 1
    os._exit(status)


def main(argv: list[str]) -> int:
    if len(argv) == 2 and argv[0] == "solve" and (argv[1] == "-" or argv[1][:1] != "-"):
        # Setting up argparse takes longer than solving a typical file.
        from qsma.cli.solve import solve

        return solve(argv[1])

    from qsma.cli.arguments import parse

    options = vars(parse(argv))
    name = options.pop("command")
    module = __import__(f"qsma.cli.{name}", fromlist=[name])
    status: int = getattr(module, name)(**options)
    return status
