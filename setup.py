"""Builds the one C extension. Everything else is declared in pyproject.toml."""

import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# A free-threaded Python has no stable ABI, so its wheel serves only its own version.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
# The C's assertions cost speed, so only the tests ask for them.
ASSERTIONS = os.environ.get("UDZ_ASSERTIONS") == "1"


def compile_in_parallel(compiler, sources, **options):
    """Run a compiler on each core. By itself, setuptools compiles an extension on only one."""

    def compile_one(source):
        type(compiler).compile(compiler, [source], **options)

    # A compiler sets itself up and makes its folders on first use, which threads must not race for.
    type(compiler).compile(compiler, [], **options)
    objects = compiler.object_filenames(sources, output_dir=options["output_dir"])
    for path in objects:
        os.makedirs(os.path.dirname(path), exist_ok=True)
    with ThreadPoolExecutor(usable_cores()) as pool:
        # The largest go first, so that no core is left with a long one at the end.
        list(pool.map(compile_one, sorted(sources, key=os.path.getsize, reverse=True)))
    return objects


def usable_cores():
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BuildC11(build_ext):
    def build_extension(self, extension):
        is_msvc = self.compiler.compiler_type == "msvc"
        # Python's own flags ask for full debugging data, which slows the build. -g1 keeps the
        # names and lines that a backtrace needs.
        flags = ["/std:c11"] if is_msvc else ["-std=c11", "-O3", "-g1", "-fvisibility=hidden"]
        extension.extra_compile_args = [*flags, "-UNDEBUG" if ASSERTIONS else "-DNDEBUG"]
        self.compiler.compile = partial(compile_in_parallel, self.compiler)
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
