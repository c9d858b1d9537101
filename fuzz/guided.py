"""Coverage-guided fuzzing, by atheris. Import this before any part of qsma.

Compiled code reports no coverage, so this puts the checkout's source first on the path.
"""

import os
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

from campaign import Campaign

_ROOT = Path(__file__).resolve().parent.parent
sys.path[:0] = [str(_ROOT), str(_ROOT / "backends")]


def instrumented() -> AbstractContextManager[object]:
    """Modules of qsma that are first imported under this report their coverage."""
    manager: AbstractContextManager[object] = atheris.instrument_imports(include=["qsma"])
    return manager


def shrink_text(text: str, is_faulty: Callable[[str], bool]) -> str:
    """Delete ever shorter runs of characters, as the text may have no structure."""
    size = len(text)
    while size > 0:
        before = text
        for start in reversed(range(0, len(text), size)):
            if is_faulty(shorter := text[:start] + text[start + size :]):
                text = shorter
        if text == before:
            size = size * 2 // 3
    return text


def fuzz(
    campaign: Campaign,
    trial: Callable[[str, Counter[str]], None],
    seeds: list[str],
    words: list[str],
    mutate: Callable[[str, int], str],
    present: Callable[[str], str] = str,
) -> None:
    """Run to the end or to the first finding, and exit. `mutate` takes turns with libFuzzer."""
    folder = TemporaryDirectory()
    corpus, dictionary = Path(folder.name, "corpus"), Path(folder.name, "dictionary")
    corpus.mkdir()
    for number, text in enumerate(seeds):
        (corpus / str(number)).write_bytes(text.encode())
    escaped = ["".join(f"\\x{byte:02x}" for byte in word.encode()) for word in words]
    dictionary.write_text("".join(f'"{word}"\n' for word in escaped))

    def run_one(data: bytes) -> None:
        number, text = campaign.next_case(), data.decode(errors="surrogateescape")
        if number is None or not campaign.attempt(
            f"{number}.txt", text, trial, shrink_text, present
        ):
            folder.cleanup()
            os._exit(campaign.finish())  # libFuzzer never returns, and SystemExit is a crash to it.

    def mutate_one(data: bytes, longest: int, seed: int) -> bytes:
        if seed % 2:
            return bytes(atheris.Mutate(data, longest))
        text = mutate(data.decode(errors="surrogateescape"), seed)
        return text.encode(errors="surrogateescape")[:longest]

    out = campaign.arguments.out
    out.mkdir(parents=True, exist_ok=True)
    flags = [
        f"-seed={campaign.arguments.seed + 1}",  # A seed of 0 would mean a random one.
        f"-dict={dictionary}",
        f"-artifact_prefix={out}{os.sep}",  # Inputs that hang or exhaust memory are saved here.
        f"-verbosity={int(campaign.arguments.verbose)}",
        *["-max_len=4096", "-timeout=60", "-timeout_exitcode=1", "-error_exitcode=1"],
    ]
    atheris.Setup([sys.argv[0], *flags, str(corpus)], run_one, custom_mutator=mutate_one)
    atheris.Fuzz()
