"""`qsma solve --certificate`."""

import os

from mcsat.work.limits import GaveUp
from qsma.certificate.writer import certificate
from qsma.cli.files import is_open_as, make_way, write_whole
from qsma.cli.streams import note
from qsma.errors import UnsupportedError
from qsma.script.queries import Queries

_MARK = "(qsma-certificate "
_ORDER = "the name after --certificate is that of the file to write"


class Certifier:
    """Collects the proof of each answer, and writes them all at the end."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._proofs: list[str] = []

    def start(self, file: str) -> int:
        """The exit status if the run must not go ahead, or else 0."""
        if self._path != "-" and os.path.isfile(self._path) and _is_script(self._path, file):
            note(f"the certificate would replace the script {self._path}")
            return 2
        try:
            make_way(self._path, _MARK)
        except FileExistsError:
            note(f"{self._path} is not a certificate, and is left as it is: {_ORDER}")
            return 2
        except OSError as error:
            return self._fail(error)
        return 0

    def add(self, queries: Queries) -> None:
        """Prove the answer that has just been given."""
        if queries.reason_unknown is not None:
            cause = f"its answer is unknown ({queries.reason_unknown})"
        else:
            try:
                self._proofs.append(queries.proof())
                return
            except UnsupportedError as error:
                cause = error.cause
            except GaveUp as stop:
                cause = stop.reason
            except MemoryError:
                cause = "memout"
        note(f"no certificate for query {queries.checks}: {cause}")

    def finish(self, failed: bool) -> int:
        """The exit status."""
        if failed or not self._proofs:
            cause = "the script has an error" if failed else "no answer was proved"
            note(f"no certificate is written to {self._path}: {cause}")
            return 0
        try:
            write_whole(self._path, certificate(self._proofs), _MARK)
        except BrokenPipeError:
            raise
        except OSError as error:
            return self._fail(error)
        return 0

    def _fail(self, error: OSError) -> int:
        note(f"cannot write the certificate {self._path}: {error.strerror}")
        return 1


def _is_script(path: str, file: str) -> bool:
    if file == "-":
        return is_open_as(path, 0)
    return os.path.exists(file) and os.path.samefile(path, file)
