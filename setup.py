"""Builds the one C extension. Everything else is declared in pyproject.toml."""

import os
from glob import glob

from setuptools import Extension, setup

setup(
    ext_modules=[
        Extension(
            "udooc_cli.kernels._native",
            sources=sorted(glob("udooc_cli/kernels/c/**/*.c", recursive=True)),
            depends=sorted(glob("udooc_cli/kernels/c/**/*.h", recursive=True)),
            include_dirs=["udooc_cli/kernels/c"],
            define_macros=[("Py_LIMITED_API", "0x030A0000")],
            extra_compile_args=["-std=c11", "-O3", "-fvisibility=hidden"] * (os.name == "posix"),
            py_limited_api=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
