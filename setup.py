"""Compiles the solver with mypyc. Without a C compiler, or with QSMA_INTERPRETED=1, it doesn't."""

import gc
import hashlib
import os
import re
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

# Profiles of the benchmark samples sort the modules into three kinds. The search spends its time in
# the hot ones. The warm ones run or load faster if compiled, but gain little from the C compiler's
# second level of optimisation, which doubles its time. All others stay source.
HOT = [
    "backends/mcsat/work/budget.py",
    "backends/mcsat/core/*.py",
    "backends/mcsat/terms/*.py",
    "backends/mcsat/theories/arithmetic/linear/*.py",
    "backends/mcsat/theories/congruence/closure.py",
    "qsma/languages/smtlib/elaborator.py",
    "qsma/languages/smtlib/reader.py",
    "qsma/methods/instantiation/ematching/egraph.py",
    "qsma/methods/instantiation/ematching/evaluation.py",
    "qsma/methods/instantiation/ematching/matcher.py",
]
WARM = [
    "backends/mcsat/**/*.py",
    "qsma/certificate/*.py",
    "qsma/cli/solve.py",
    "qsma/cli/streams.py",
    "qsma/game/*.py",
    "qsma/languages/dimacs/*.py",
    "qsma/languages/smtlib/*.py",
    "qsma/languages/decoding.py",
    "qsma/methods/*.py",
    "qsma/methods/instantiation/**/*.py",
    "qsma/passes/*.py",
    "qsma/script/*.py",
    "qsma/solver/*.py",
]
# The names of the cold modules in those folders.
COLD = {"abstract_values", "audit", "declarations", "extensions", "layout", "spelling"}
COLD |= {"admissibility", "lambdas", "macros", "matching", "unfolding"}
COLD |= {"cases", "catalogue", "knapsack", "multipliers", "one_hot", "ranges", "universals", "via"}
COLD |= {"claims", "cnf", "optimizing", "recursion", "replay", "unsupported", "witness"}
COLD |= {"decidable_part", "root_terms", "root_variables", "word_conditions"}
COLD |= {"derivations", "playable_arrays", "relations"}
# A compiled package cannot import its own compiled modules; the others say why they are here.
NEVER_COMPILED = {"__init__", "hints", "limits", "native"}
OBJECTS = Path("build", "objects")
# The kernel is small functions over arrays. It is faster if they are inlined, for which they must
# share a C file, and if the C compiler is told that an index is in range, which it otherwise takes
# for the rare case.
KERNEL = [
    "backends/mcsat/core/activity.py",
    "backends/mcsat/core/analysis.py",
    "backends/mcsat/core/arena.py",
    "backends/mcsat/core/clauses.py",
    "backends/mcsat/core/relevancy.py",
    "backends/mcsat/core/search.py",
    "backends/mcsat/core/trail.py",
    "backends/mcsat/core/watches.py",
    "backends/mcsat/theories/arithmetic/linear/basis.py",
]
KERNEL_FILE = Path("build", "kernel.c")
RANGE_CHECK = re.compile(r"(= \(uint64_t\)\w+ < \(uint64_t\)\w+;\s+if )\((\w+)\)")
# Start-up is most of a typical run, and a tenth of it would go to these parts of mypyc's runtime.
# `importlib` is replaced by the frozen modules behind it, a process with one thread takes no lock
# for each module, and `from module import name` takes a loaded module from `sys.modules`. A file is
# left as it is unless all its patches apply.
RUNTIME_PATCHES = {
    "locks.c": {
        'Module("importlib._bootstrap")': 'Module("_frozen_importlib")',
        "*acquired_lock = NULL;": """*acquired_lock = NULL;
    if (PyThreadState_Next(PyInterpreterState_ThreadHead(PyInterpreterState_Get())) == NULL)
        return CPY_LOCK_ACQUIRED;""",
    },
    "misc_ops.c": {
        'Module("importlib.machinery")': 'Module("_frozen_importlib_external")',
        '(machinery, "ModuleSpec")': '(PyImport_AddModule("_frozen_importlib"), "ModuleSpec")',
        "PyObject *mod = PyImport_ImportModuleLevelObject(mod_id, globals, 0, names, 0);": """
    PyObject *mod = PyImport_GetModule(mod_id);
    if (mod == NULL && PyErr_Occurred())
        return NULL;
    if (!mod || !PyModule_Check(mod) || PyDict_GetItemString(PyModule_GetDict(mod), "__path__"))
        Py_XSETREF(mod, PyImport_ImportModuleLevelObject(mod_id, globals, 0, names, 0));""",
    },
}


def sources(patterns: list[str]) -> set[str]:
    paths = [path for pattern in patterns for path in Path().glob(pattern)]
    return {path.as_posix() for path in paths if path.stem not in COLD | NEVER_COMPILED}


def c_file(source: str) -> str:
    """The name that mypyc gives to the C file of a module."""
    return "__native_" + "___".join(source.removeprefix("backends/")[:-3].split("/")) + ".c"


class ParallelBuild(build_ext):
    """Compiles on every core, and only the C files whose text an earlier build has not seen.

    Dates would not do for that, as pip brings the headers anew each time, in another folder.
    """

    def build_extensions(self) -> None:
        if not getattr(self.compiler, "initialized", True):  # MSVC's first use is not thread-safe
            self.compiler.initialize()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        OBJECTS.mkdir(parents=True, exist_ok=True)
        self._flags = {c_file(source): "-O1" for source in sources(WARM) - sources(HOT)}
        self._flags[KERNEL_FILE.name] = "-finline-limit=1000 --param=inline-unit-growth=300"
        self._used: set[Path] = set()
        self._compile_uncached = self.compiler.compile
        self.compiler.compile = self._compile_all
        self.parallel, self.force = cores, True
        with ThreadPoolExecutor(cores) as self._pool:
            super().build_extensions()
        for unused in set(OBJECTS.iterdir()) - self._used:
            unused.unlink()

    def _compile_all(self, files: list[str], **options: object) -> list[str]:
        settings = [
            sys.version,
            sysconfig.get_platform(),
            version("mypy"),
            getattr(self.compiler, "compiler_so", None),
            options["macros"],
        ]
        context = hashlib.sha256(repr(settings).encode())
        for header in sorted(Path("build").glob("__native*.h")):  # the others come with mypy
            context.update(header.read_bytes())
        # The largest go first, so that no core is left with one of them at the end.
        by_size = sorted(files, key=os.path.getsize, reverse=True)
        objects = self._pool.map(partial(self._compile, context.digest(), options), by_size)
        return [name for _, name in sorted(zip(by_size, objects, strict=True))]

    def _compile(self, context: bytes, options: dict[str, object], source: str) -> str:
        flag = self._flags.get(Path(source).name)
        if flag is not None and self.compiler.compiler_type == "unix":
            options = options | {"extra_postargs": options["extra_postargs"] + flag.split()}
        flags = repr(options["extra_postargs"]).encode()
        digest = hashlib.sha256(context + flags + Path(source).read_bytes()).hexdigest()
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


def join_kernel(library: Extension) -> None:
    parts = [Path("build", c_file(source)) for source in KERNEL]
    text = "".join(part.read_text("utf-8") for part in parts)
    KERNEL_FILE.write_text(RANGE_CHECK.sub(r"\1(likely(\2))", text), "utf-8")
    library.sources = [name for name in library.sources if Path(name) not in parts]
    library.sources.append(str(KERNEL_FILE))


def patch_runtime() -> None:
    for name, patches in RUNTIME_PATCHES.items():
        path = Path("build", name)
        text = path.read_text("utf-8") if path.exists() else ""
        if all(text.count(old) == 1 for old in patches):
            for old, new in patches.items():
                text = text.replace(old, new)
            path.write_text(text, "utf-8")


def extensions() -> list[Extension]:
    # An editable install is for editing, and compiled modules in the checkout would hide edits.
    builds = {"bdist_wheel", "build", "build_ext"}.intersection(sys.argv)
    if not builds or os.environ.get("QSMA_INTERPRETED") == "1" or not can_compile():
        return []
    from mypyc.build import mypycify

    files = sorted(sources(HOT + WARM))
    # The library lies outside both packages: in the checkout's root, `qsma` is the source folder.
    modules = mypycify(files, opt_level="2", debug_level="0", multi_file=True, group_name="_qsma")
    join_kernel(modules[0])
    patch_runtime()
    if sys.platform != "win32":  # a call to an exported function is indirect, and never inlined
        modules[0].extra_compile_args.append("-fvisibility=hidden")
    gc.freeze()  # or Python spends seconds at its exit on collecting mypy's data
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
