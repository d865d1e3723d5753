"""`densebench runs`."""

from pathlib import Path

import click

from densebench.cli import completion, options
from densebench.cli.output import say, show, warn
from densebench.common.errors import InputError, match_name
from densebench.solver.status import Status


@click.command()
@click.argument("folder", required=False, type=options.PATH, metavar="[DIR]")
@click.option(
    "--results",
    type=options.PATH,
    metavar="DIR",
    help=f"The same as the argument.  [default: {options.DEFAULT_RESULTS}]",
)
@click.option("--problem", multiple=True, metavar="NAME", shell_complete=completion.problems)
@click.option("--method", multiple=True, metavar="NAME", shell_complete=completion.methods)
@click.option("--status", multiple=True, metavar="NAME", shell_complete=completion.words(*Status))
@click.option("--variant", multiple=True, metavar="LABEL", help="As this command lists it.")
@click.option("--shuffle", multiple=True, type=int, metavar="N", help="0 is the order given.")
@click.option("--older", is_flag=True, help="Only runs of a method's earlier versions.")
@click.option(
    "--finished", multiple=True, metavar="TIME", help="Such as '2026-01-31T14:*', in UTC."
)
@click.option("--replaced", is_flag=True, help="List the runs that were set aside, as by --force.")
@click.option("--restore", is_flag=True, help="Bring those back, and set the present ones aside.")
@click.option(
    "--archive",
    type=options.PATH,
    metavar="FILE.tar.xz",
    help="Add the listed runs to one file, which report and compare can read.",
)
@click.option(
    "--show-source",
    metavar="VERSION",
    help="Print your method's source as it was: a hash from this list, newest or previous.",
)
@click.option("--remove", is_flag=True, help="Remove the listed runs, after asking.")
@click.option("--yes", "-y", is_flag=True, help="Remove without asking.")
def runs(
    folder: Path | None,
    results: Path | None,
    older: bool,
    replaced: bool,
    restore: bool,
    archive: Path | None,
    show_source: str | None,
    remove: bool,
    yes: bool,
    **filters: tuple,
) -> None:
    """List stored runs, and archive or remove them.

    Each filter can be repeated, and a name can be a glob, as in --problem 'Linf_nine*'.
    """
    from densebench.harness.report.listing import listing
    from densebench.harness.runs import labels, versions
    from densebench.harness.runs.archive import write_archive
    from densebench.harness.runs.store import Store

    if folder and results:
        raise InputError("give the folder once, as the argument or with --results")
    if restore and remove:
        raise InputError("give either --restore or --remove")
    statuses = [match_name("status", name, Status) for name in filters["status"]]
    store = Store(folder or results or options.DEFAULT_RESULTS, warn)
    if (remove or archive or restore) and store.folder.is_file():
        raise InputError(
            f"{store.folder} is an archive: unpack it with tar to change or copy its runs"
        )
    part = "replaced" if replaced or restore else "records"
    files = sorted(store.files(part), key=lambda file: file[1].finished)
    records = [record for _, record in files]
    newest = versions.newest_versions(records)
    variants = labels.variant_labels(record.run for record in records)
    chosen = [
        (path, record)
        for path, record in files
        if labels.matches(filters["problem"], record.run.problem.name)
        and labels.matches(filters["method"], *labels.names_of_method(record))
        and labels.matches(
            filters["variant"], variants[labels.choices(record.run)], record.run.label
        )
        and labels.matches(filters["finished"], *(record.finished[:end] for end in (10, 19, None)))
        and (not statuses or record.outcome.status in statuses)
        and (not filters["shuffle"] or record.run.shuffle in filters["shuffle"])
        and (not older or versions.version(record) != newest[record.run.method])
    ]
    if show_source is not None:
        return _show_source(versions.source_of(store, [one for _, one in chosen], show_source))
    if chosen:
        table = listing([record for _, record in chosen], records, times=part == "replaced")
        show(table.terminal())
    show(f"{len(chosen)} of {len(files)} {'stored' if part == 'records' else part} run(s)")
    if archive:
        if not chosen:
            raise InputError("no run is listed, so there is nothing to archive")
        notes = [*store.folder.glob("absent/*.json"), *store.folder.glob("versions/*.json")]
        write_archive(archive, [*(path for path, _ in chosen), *notes], say)
        say(f"Wrote {archive}")
    if restore and chosen:
        say(f"Restored {store.restore(chosen)} run(s). Any that were in their place are set aside.")
    if remove and chosen:
        if not yes:
            click.confirm(f"Remove these {len(chosen)} run(s) for good?", abort=True, err=True)
        redone = versions.superseded(records)
        alone = [one for one in chosen if older and not replaced and one[1].run.key not in redone]
        if alone:
            store.set_aside(alone)
            warn(
                f"the newest version has not done {len(alone)} of these run(s), so they are only "
                "set aside: see `densebench runs --replaced`"
            )
        store.remove(chosen)
        say(f"Removed {len(chosen) - len(alone)} run(s).")


def _show_source(files: list[Path]) -> None:
    """A single file comes out byte for byte, so that it can be redirected."""
    say(f"This version is kept in {files[0].parent}")
    for file in files:
        if len(files) > 1:
            show(f"# ==> {file.relative_to(files[0].parent)} <==")
        click.echo(file.read_bytes(), nl=False)
