"""Write generated SMT-LIB problems into a folder."""

from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from pathlib import Path

from argument_types import positive_integer
from families import FAMILIES


def write_instance(folder: Path, family: str, size: int, seed: int) -> Path:
    path = folder / f"{family}-{size}-{seed}.smt2"
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in FAMILIES[family].script(size, seed))
    return path


def write_suite(
    folder: Path, families: Iterable[str], size: int | None = None, seed: int | None = None
) -> list[Path]:
    """Unless told otherwise, each family has its usual size and its usual seeds."""
    folder.mkdir(parents=True, exist_ok=True)
    return [
        write_instance(folder, name, size or FAMILIES[name].usual_size, chosen)
        for name in families
        for chosen in (range(FAMILIES[name].seeds) if seed is None else [seed])
    ]


def main(argv: Sequence[str] | None = None) -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT", help="the folder, created if need be")
    parser.add_argument("--family", choices=FAMILIES, action="append", help="default: all")
    parser.add_argument("--size", type=positive_integer, help="default: the family's usual size")
    parser.add_argument("--seed", type=int, help="default: a few seeds, counting from 0")
    options = parser.parse_args(argv)
    try:
        paths = write_suite(options.out, options.family or FAMILIES, options.size, options.seed)
    except OSError as error:
        parser.error(f"{options.out}: {error.strerror}")
    print(*paths, sep="\n")


if __name__ == "__main__":
    main()
