"""udz: compression with the uniquely decodable one-to-one code, shaped like `lzma`."""

from udooc_cli.errors import (
    DamageError,
    DamageWarning,
    FormatError,
    OutputLimitError,
    TruncatedError,
    UdzError,
)

__version__ = "3.0.0"
__all__ = [
    "Compressor",
    "DamageError",
    "DamageWarning",
    "Decompressor",
    "FormatError",
    "OutputLimitError",
    "TruncatedError",
    "UdzError",
    "UdzFile",
    "compress",
    "cut",
    "decompress",
    "open",
    "search",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.api.cutting import cut
    from udooc_cli.api.file import UdzFile
    from udooc_cli.api.memory import Compressor, Decompressor, compress, decompress
    from udooc_cli.api.opening import open
    from udooc_cli.api.searching import search
else:
    # Loaded on first use, because the command line passes through here on every start.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from udooc_cli.api import cutting, memory, opening, searching

        globals()[name] = (vars(cutting) | vars(memory) | vars(opening) | vars(searching))[name]
        return globals()[name]

    def __dir__():
        return sorted({*globals(), *__all__})
