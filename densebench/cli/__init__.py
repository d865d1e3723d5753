"""The command line: parse, call, print.

Each command imports what it needs when it runs, so that `--help` loads no numerical library.
"""

import io
import os
import signal
import sys
import threading
from typing import Any

import click

from densebench import __version__
from densebench.cli import doctor, problems, report, run, runs, solve
from densebench.cli.output import say
from densebench.common.errors import InputError

BAD_INPUT, INTERRUPTED = 2, 130


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (InputError, OSError, MemoryError) as error:
            say(f"Error: {str(error) or 'out of memory'}")
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            say("Interrupted. What had finished is kept.")
            ctx.exit(INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Solve and benchmark linear programs with dense columns."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a narrow encoding must not end a run
            stream.reconfigure(errors="backslashreplace")
    # Each BLAS thread reserves memory, and the solving is done in workers that set their own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


for command in (
    problems.fetch,
    problems.list_all,
    problems.generate,
    problems.inspect,
    solve.solve,
    run.run,
    runs.runs,
    report.report,
    report.compare,
    doctor.doctor,
):
    main.add_command(command)
