"""Compiles the solver with mypyc. Without a C compiler, or with QSMA_INTERPRETED=1, it doesn't."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, Extension, find_packages, setup
from setuptools.errors import BaseError, CCompilerError

COMPILED = ["backends/mcsat", "qsma/certificate", "qsma/game", "qsma/smtlib"]
# A compiled package cannot import its own compiled modules; the others say why they are here.
NEVER_COMPILED = {"__init__.py", "hints.py", "limits.py"}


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
    modules = mypycify(files, opt_level="2", debug_level="0", group_name="_qsma")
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
)
