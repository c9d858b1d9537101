"""Compiles the solver with mypyc. Without a C compiler, or with QSMA_INTERPRETED=1, it doesn't."""

import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

COMPILED = ["backends/mcsat", "qsma/certificate", "qsma/game", "qsma/languages/smtlib"]
# A compiled package cannot import its own compiled modules; the others say why they are here.
NEVER_COMPILED = {"__init__.py", "hints.py", "limits.py"}
OBJECTS = Path("build", "objects")


class ParallelBuild(build_ext):
    """Compiles on every core, and only the C files whose text an earlier build has not seen.

    Dates would not do for that, as pip brings the headers anew each time, in another folder.
    """

    def build_extensions(self) -> None:
        if not getattr(self.compiler, "initialized", True):  # MSVC's first use is not thread-safe
            self.compiler.initialize()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        OBJECTS.mkdir(parents=True, exist_ok=True)
        self._used: set[Path] = set()
        self._compile_uncached = self.compiler.compile
        self.compiler.compile = self._compile_all
        self.parallel = cores
        with ThreadPoolExecutor(cores) as self._pool:
            super().build_extensions()
        for unused in set(OBJECTS.iterdir()) - self._used:
            unused.unlink()

    def _compile_all(self, sources: list[str], **options: object) -> list[str]:
        settings = [
            sys.version,
            sysconfig.get_platform(),
            version("mypy"),
            getattr(self.compiler, "compiler_so", None),
            options["macros"],
            options["extra_postargs"],
        ]
        context = hashlib.sha256(repr(settings).encode())
        for header in sorted(options["depends"]):
            context.update(Path(header).read_bytes())
        # The largest go first, so that no core is left with one of them at the end.
        by_size = sorted(sources, key=os.path.getsize, reverse=True)
        objects = self._pool.map(partial(self._compile, context.digest(), options), by_size)
        return [name for _, name in sorted(zip(by_size, objects, strict=True))]

    def _compile(self, context: bytes, options: dict[str, object], source: str) -> str:
        digest = hashlib.sha256(context + Path(source).read_bytes()).hexdigest()
        target = OBJECTS / (digest[:32] + self.compiler.obj_extension)
        self._used.add(target)
        if not target.exists():
            shutil.move(self._compile_uncached([source], **options)[0], target)
        return str(target)


def can_compile() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return 0; }\n")
        distribution = Distribution({"ext_modules": [Extension("probe", [str(source)])]})
        command = distribution.get_command_obj("build_ext")
        command.build_lib = command.build_temp = folder
        try:
            distribution.run_command("build_ext")
        except (BaseError, CCompilerError, OSError):
            print("qsma: no working C compiler; installing it interpreted", file=sys.stderr)
            return False
    return True


def extensions() -> list[Extension]:
    # An editable install is for editing, and compiled modules in the checkout would hide edits.
    builds = {"bdist_wheel", "build", "build_ext"}.intersection(sys.argv)
    if not builds or os.environ.get("QSMA_INTERPRETED") == "1" or not can_compile():
        return []
    from mypyc.build import mypycify

    paths = [path for root in COMPILED for path in Path(root).rglob("*.py")]
    files = sorted(path.as_posix() for path in paths if path.name not in NEVER_COMPILED)
    # The library lies outside both packages: in the checkout's root, `qsma` is the source folder.
    modules = mypycify(files, opt_level="2", debug_level="0", multi_file=True, group_name="_qsma")
    for module in modules if sys.platform != "win32" else []:
        # Without this the compiler may inline nothing, not even reading from a list.
        module.extra_compile_args += ["-fvisibility=hidden"]
    return modules


if "bdist_wheel" in sys.argv:
    for stale in Path("build").glob("lib*"):  # setuptools would put all that is there in the wheel
        shutil.rmtree(stale)
modules = extensions()
setup(
    packages=find_packages(include=["qsma*"]) + find_packages("backends"),
    package_dir={"qsma": "qsma", "mcsat": "backends/mcsat"},
    package_data={"qsma": ["py.typed"], "mcsat": ["py.typed"]},
    ext_modules=modules,
    cmdclass={"build_ext": ParallelBuild},
)
