"""Arguments and options that several subcommands take."""

from typing import Annotated

from typer import Argument, Option

# Each command's text explains its arguments: typer's own list would show their Python types.
Files = Annotated[list[str] | None, Argument(metavar="FILE", hidden=True)]
File = Annotated[str, Argument(metavar="FILE", hidden=True)]
Output = Annotated[str | None, Option("-o", "--output", metavar="OUT", help="Write to OUT.")]
Stdout = Annotated[bool, Option("-c", "--stdout", help="Write to stdout.")]
Force = Annotated[bool, Option("-f", "--force", help="Overwrite files; allow terminals.")]
Keep = Annotated[bool, Option("-k", "--keep", help="Keep the sources (the default).")]
Remove = Annotated[bool, Option("--rm", help="Remove each source once its output is on disk.")]
Recursive = Annotated[bool, Option("-r", "--recursive", help="Walk folders.")]
Quiet = Annotated[bool, Option("-q", "--quiet", help="Print only errors.")]
Verbose = Annotated[bool, Option("-v", "--verbose", help="Print a line for each file.")]
Threads = Annotated[
    int | None,
    Option("-T", "--threads", metavar="N", help="Use N threads. Default, or 0: all cores."),
]
MaxOutput = Annotated[
    str | None, Option("--max-output", metavar="SIZE", help="Fail if an output would pass SIZE.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
