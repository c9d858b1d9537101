"""Finding the files of a batch, and reading them."""

import os
import stat
from collections.abc import Iterator
from hashlib import sha256

from qsma.batch.records import Source
from qsma.errors import InputError
from qsma.languages.smtlib.reader import LONGEST_TEXT, TOO_LONG

_SCRIPTS = [".smt2", ".smt"]
_FORMATS = {"solve": [*_SCRIPTS, ".cnf", ".dimacs", ".qdimacs", ".qcnf"], "crosscheck": _SCRIPTS}
_COMPRESSIONS = ["", ".gz", ".xz", ".bz2"]
_SIDE_FILES = ("._", ".#")  # macOS and Emacs leave files with these prefixes beside a script.
_LARGEST_FILE = 4 * LONGEST_TEXT + 4  # The longest text has this many bytes in UTF-32.


def find(names: list[str], command: str) -> list[Source]:
    """Each file once, under the first name that leads to it. Of the files in a folder, it takes
    those whose names end as the formats of `command` do."""
    formats = _FORMATS[command]
    endings = tuple(each + compression for each in formats for compression in _COMPRESSIONS)
    found: dict[str, Source] = {}
    visited: set[str] = set()
    for name in names:
        for source in _search(name, endings, visited):
            found.setdefault(source.path, source)
    if names and not found:
        kinds = f"{', '.join(formats[:-1])} or {formats[-1]}"
        raise InputError(f"there is no {kinds} file in {', '.join(names)}")
    return list(found.values())


def _search(name: str, endings: tuple[str, ...], visited: set[str]) -> Iterator[Source]:
    stack = [(Source(name, os.path.realpath(name)), os.path.isdir(name))]
    while stack:
        source, is_folder = stack.pop()
        if not is_folder:
            yield source
        elif source.path not in visited:
            visited.add(source.path)
            try:
                entries = sorted(os.scandir(source.file), key=lambda e: e.name, reverse=True)
            except OSError:
                yield source  # Reading it will report the error.
                continue
            for entry in entries:
                if entry.name.startswith(_SIDE_FILES):
                    continue
                if entry.is_symlink():  # `entry.is_dir` would raise for a loop of links.
                    path, is_folder = os.path.realpath(entry), os.path.isdir(entry)
                else:
                    path, is_folder = os.path.join(source.path, entry.name), entry.is_dir()
                if is_folder or entry.name.lower().endswith(endings):
                    stack.append((Source(entry.path, path), is_folder))


def read(source: Source) -> tuple[Source, bytes]:
    """The source with its hash, and its content."""
    try:
        with open(source.file, "rb", buffering=0, opener=_open_at_once) as stream:
            facts = os.fstat(stream.fileno())
            if not stat.S_ISREG(facts.st_mode):
                raise InputError("a batch reads regular files only, not pipes or devices")
            if facts.st_size > _LARGEST_FILE:
                raise InputError(f"the text {TOO_LONG}")
            content = stream.readall()
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    return source._replace(sha256=sha256(content).hexdigest()), content


def current_hash(source: Source) -> str | None:
    try:
        return read(source)[0].sha256
    except InputError:
        return None


def _open_at_once(path: str, flags: int) -> int:
    """Opening a named pipe would wait for a writer."""
    return os.open(path, flags | os.O_NONBLOCK)
