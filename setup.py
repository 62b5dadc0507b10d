"""Builds the one C extension. Everything else is declared in pyproject.toml."""

import os
import sysconfig
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# A free-threaded Python has no stable ABI, so its wheel serves only its own version.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
# The C's assertions cost speed, so only the tests ask for them.
ASSERTIONS = os.environ.get("UDZ_ASSERTIONS") == "1"


class BuildC11(build_ext):
    def build_extension(self, extension):
        is_msvc = self.compiler.compiler_type == "msvc"
        flags = ["/std:c11"] if is_msvc else ["-std=c11", "-O3", "-fvisibility=hidden"]
        extension.extra_compile_args = [*flags, "-UNDEBUG" if ASSERTIONS else "-DNDEBUG"]
        super().build_extension(extension)


setup(
    ext_modules=[
        Extension(
            "udooc_cli.kernels._native",
            sources=sorted(glob("udooc_cli/kernels/c/**/*.c", recursive=True)),
            depends=sorted(glob("udooc_cli/kernels/c/**/*.h", recursive=True)),
            include_dirs=["udooc_cli/kernels/c"],
            define_macros=[("Py_LIMITED_API", "0x030A0000")] if STABLE_ABI else [],
            py_limited_api=STABLE_ABI,
        )
    ],
    cmdclass={"build_ext": BuildC11},
    options={"bdist_wheel": {"py_limited_api": "cp310"}} if STABLE_ABI else {},
)
