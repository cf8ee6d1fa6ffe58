"""The netkit command. Each subcommand imports what it needs, so that --help is quick."""

import json
import shlex
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from netkit.core.base.console import tolerate_any_encoding
from netkit.core.base.errors import DataError, explain
from netkit.core.base.notes import as_note
from netkit.core.base.text import count
from netkit.core.base.version import __version__


def _by_column(_context: Any, _option: Any, given: tuple[str, ...]) -> Any:
    pairs = [text.rpartition("=")[::2] for text in given]
    if not any(column for column, _ in pairs):
        return given
    if not all(column for column, _ in pairs):
        raise click.BadParameter("name a column for every code, or for none.")
    return {name: [code for column, code in pairs if column == name] for name, _ in pairs}


def _where(_context: Any, option: Any, given: tuple[str, ...]) -> Any:
    pairs = [text.partition("=") for text in given]
    if not all(column and sign for column, sign, _ in pairs):
        raise click.BadParameter(f"write {option.metavar}.")
    return {name: [v for column, _, v in pairs if column == name] for name, *_ in pairs} or None


def _by_role(context: Any, option: Any, given: tuple[str, ...]) -> Any:
    return {
        role: found[-1] for role, found in (_where(context, option, given) or {}).items()
    } or None


def _one_or_several(_context: Any, _option: Any, given: tuple[str, ...]) -> Any:
    return given[0] if len(given) == 1 else given


_READ_OPTIONS = [
    click.option("--nodes", metavar="FILE", help="Table of node attributes."),
    click.option("--memberships", metavar="FILE", help="Who is in which group, and when."),
    click.option("--wave", metavar="COLUMN", help="Panel in one file: the column of waves."),
    click.option("--events", metavar="FILE", multiple=True, help="A log, or a table per period."),
    click.option("--split", metavar="TIME", multiple=True, help="Log: a date, time or quantile."),
    click.option(
        "--columns", metavar="ROLE=COLUMN", multiple=True, callback=_by_role,
        help="Log: where the person, item, time or count is.",
    ),
    click.option("--dayfirst/--monthfirst", default=None, help="Log: how to read 03/04/2024."),
    click.option("--directed/--undirected", default=None, help="Inferred by default."),
    click.option(
        "--shape", type=click.Choice(["edges", "matrix", "nominations", "roster", "adjacency"]),
        help="Inferred by default.",
    ),
    click.option("--source", metavar="COLUMN", help="Edge list: who sends the tie."),
    click.option("--target", metavar="COLUMN", help="Edge list: who receives it."),
    click.option("--weight", metavar="COLUMN", help="Edge list: the tie's weight."),
    click.option("--no-weight", is_flag=True, help="Edge list: every row is a tie."),
    click.option("--header/--no-header", default=None, help="Edge list: is row 1 column names?"),
    click.option("--nominations", metavar="COLUMN", multiple=True, help="Who is named, or a stem."),
    click.option("--part", metavar="NAME", multiple=True, help="Sheet, relation or R object."),
    click.option(
        "--node-part", metavar="NAME", multiple=True, callback=_one_or_several,
        help="The part with the node table.",
    ),
    click.option(
        "--where", metavar="COLUMN=VALUE", multiple=True, callback=_where,
        help="Keep only these rows, such as one relation.",
    ),
    click.option("--merge", flag_value=True, default=None, help="Take waves or relations as one."),
    click.option(
        "--two-mode", type=click.Choice(["rows", "columns", "keep"]),
        help="Project two-mode data, or keep both kinds of node.",
    ),
    click.option("--one-mode", is_flag=True, help="All nodes are of one kind."),
    click.option("--tie-values", metavar="CODE", multiple=True, help="Tie value: present."),
    click.option("--missing", metavar="CODE", multiple=True, help="Tie value: unobserved."),
    click.option("--structural-zero", metavar="CODE", multiple=True, help="Tie value: impossible."),
    click.option("--structural-one", metavar="CODE", multiple=True, help="Tie value: by design."),
    click.option("--codes", metavar="rsiena", help="Read 9, 10 and 11 as RSiena does."),
    click.option("--threshold", type=float, help="The least weight that counts as a tie."),
    click.option(
        "--nonrespondents", metavar="WHO", multiple=True, help="An id, COLUMN or COLUMN=VALUE."
    ),
    click.option(
        "--node-missing", metavar="[COLUMN=]CODE", multiple=True, callback=_by_column,
        help="Attribute value: missing.",
    ),
    click.option(
        "--id-column", metavar="COLUMN", multiple=True, callback=_one_or_several,
        help="The ids. If they repeat across schools, give the school's column first.",
    ),
    click.option(
        "--categorical", metavar="COLUMN", multiple=True, help="Numbers that are only labels."
    ),
    click.option("--encoding", metavar="NAME", help="For files that are not Unicode."),
    click.option("--groups", metavar="COLUMN", help="Design: nobody could name outside these."),
    click.option("--no-groups", is_flag=True, help="Design: anyone could name anyone."),
    click.option("--max-nominations", type=int, help="Design: the most that anyone could name."),
    click.option(
        "--never-decreases", metavar="COLUMN", multiple=True, help="Design: it cannot fall."
    ),
]  # fmt: skip


_REPORT_OPTIONS = [
    click.option(
        "-t", "--template", "templates", metavar="NAME", multiple=True,
        help="A built-in template or your own notebook. Default: all that suit the data, except "
        "saom, the actor-oriented model.",
    ),
    click.option(
        "-p", "--parameter", "parameters", metavar="NAME VALUE", nargs=2, multiple=True,
        help="Set a template's parameter.",
    ),
    click.option("--seed", type=int, default=0, show_default=True, help="Seed for random draws."),
    click.option("--pseudonyms", is_flag=True, help="Replace the ids in everything written."),
    click.option(
        "--keep-attribute", "keep_attributes", metavar="COLUMN", multiple=True,
        help="With pseudonyms: keep it, though it seems to name people.",
    ),
    click.option(
        "--drop-attribute", "drop_attributes", metavar="COLUMN", multiple=True,
        help="With pseudonyms: leave it out too.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Do the work on this Dask cluster."),
    click.option("--timeout", type=float, metavar="SECONDS", help="Stop a template after so long."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
]  # fmt: skip


def _taking(options: list[Any]) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _given(options: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value not in (None, ())}
    for flag, name in {
        "no_groups": "groups",
        "no_weight": "weight",
        "one_mode": "two_mode",
    }.items():
        if given.pop(flag) and given.setdefault(name, False):
            pair = f"--{name} and --{flag}".replace("_", "-")
            raise DataError(f"{pair} contradict each other; keep one.")
    return given


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        tolerate_any_encoding()
        return super().main(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise  # click's own main deals with these
        except (DataError, MemoryError, OSError) as error:
            click.echo(f"Error: {explain(error)}", err=True)
            ctx.exit(2)
        except Exception:  # Python would exit with 1, which says that a report was written
            traceback.print_exc()
            ctx.exit(3)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(128 + signal.SIGINT)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="netkit")
def main() -> None:
    """Statistical reports for networks whose nodes have attributes or behaviour."""
    if click.get_current_context().invoked_subcommand in ("report", "batch"):
        # jsonschema, under nbformat, would spend over a second on this grammar and never use it.
        sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


@main.command()
@click.argument("data", nargs=-1, required=True)
@click.option("-o", "--out", metavar="DIR", help="The report's folder. Default: reports/NAME.")
@_taking(_REPORT_OPTIONS + _READ_OPTIONS)
def report(
    data: tuple[str, ...],
    nodes: str | None,
    templates: tuple[str, ...],
    parameters: tuple[tuple[str, str], ...],
    seed: int,
    out: str | None,
    pseudonyms: bool,
    keep_attributes: tuple[str, ...],
    drop_attributes: tuple[str, ...],
    scheduler: str | None,
    timeout: float | None,
    quiet: bool,
    **read_options: Any,
) -> None:
    """Write a report on DATA: a dataset's name, a file of ties, or one file per wave.

    Exits with 2 for bad input, and with 1 if the report was written but an analysis failed.
    """
    from netkit import reports
    from netkit.core.methods.template_parameters import from_command_line

    written = reports.report(
        data[0] if len(data) == 1 else data,
        out=out,
        nodes=nodes,
        read_options=_given(read_options),
        templates=templates,
        parameters={name: from_command_line(value) for name, value in parameters},
        pseudonyms=pseudonyms,
        keep_attributes=keep_attributes,
        drop_attributes=drop_attributes,
        scheduler=scheduler,
        rng=seed,
        progress=not quiet,
        timeout=timeout,
    )
    for finding in written.findings:
        click.echo(finding)
    for remark in written._remarks():
        click.echo(f"WARNING: {remark}" if as_note(remark).is_warning else remark, err=True)
    click.echo(f"Wrote {written.html}")
    sys.exit(1 if written.failures else 0)


@main.command()
@click.argument("data", nargs=-1)
@click.option("--list", "listed", metavar="FILE", help="A table of name, data, nodes, events.")
@click.option(
    "-g", "--grid", metavar="NAME VALUES", nargs=2, multiple=True,
    help="Run each of a parameter's values, given as a,b,c or a JSON list.",
)  # fmt: skip
@click.option("-o", "--out", metavar="DIR", required=True, help="The batch's folder.")
@click.option("-j", "--jobs", type=int, default=1, help="Reports to write at once.")
@_taking(_REPORT_OPTIONS + _READ_OPTIONS)
def batch(
    data: tuple[str, ...],
    listed: str | None,
    grid: tuple[tuple[str, str], ...],
    out: str,
    jobs: int,
    templates: tuple[str, ...],
    parameters: tuple[tuple[str, str], ...],
    seed: int,
    pseudonyms: bool,
    keep_attributes: tuple[str, ...],
    drop_attributes: tuple[str, ...],
    scheduler: str | None,
    timeout: float | None,
    quiet: bool,
    **read_options: Any,
) -> None:
    """Write a report on each of DATA, and an index that compares them.

    Run it again to resume. Exits with 1 if a report failed; the others are still written.
    """
    from netkit import reports
    from netkit.core.methods.template_parameters import from_command_line, several_from_command_line
    from netkit.reports.batches.listing import read_listing

    if data and listed:
        raise DataError("Give the datasets either as arguments or with --list.")
    written = reports.batch(
        read_listing(listed) if listed else data,
        out=out,
        read_options=_given(read_options),
        templates=templates,
        parameters={name: from_command_line(value) for name, value in parameters},
        grid={name: several_from_command_line(values) for name, values in grid},
        pseudonyms=pseudonyms,
        keep_attributes=keep_attributes,
        drop_attributes=drop_attributes,
        scheduler=scheduler,
        rng=seed,
        n_jobs=jobs,
        progress=not quiet,
        timeout=timeout,
    )
    click.echo(repr(written))
    sys.exit(1 if written.failures else 0)


@main.command()
@click.argument("name")
@click.option("-o", "--out", metavar="PATH", default=".", help="A folder, or a .ipynb file.")
def template(name: str, out: str) -> None:
    """Copy the built-in template NAME, to edit it and run it as your own."""
    from netkit.reports.shipped import copy_template

    copied = copy_template(name, Path(out).expanduser())
    click.echo(f"Wrote {copied}. Run it with: netkit report DATA -t {shlex.quote(str(copied))}")


@main.command(context_settings={"ignore_unknown_options": True})
@click.option(
    "-o",
    "--out",
    metavar="DIR",
    default="netkit-course",
    show_default=True,
    help="Where the course goes.",
)
@click.option("--copy-only", is_flag=True, help="Do not start JupyterLab.")
@click.argument("jupyter_options", nargs=-1, type=click.UNPROCESSED)
def lab(out: str, copy_only: bool, jupyter_options: tuple[str, ...]) -> None:
    """Copy the course to a folder, never over your edits, and open its tour in JupyterLab."""
    from netkit.reports.shipped import copy_course

    folder = Path(out).expanduser()
    copied, differing = copy_course(folder)
    click.echo(f"Copied {count(len(copied), 'notebook')} to {folder}.")
    for path in differing:
        click.echo(f"Kept your {path.name}; delete it to get the original.")
    if not copy_only:
        try:
            from jupyterlab.labapp import LabApp
        except ImportError:
            raise DataError("JupyterLab is missing; in a checkout, run make lab.") from None

        options = [f"--ServerApp.root_dir={folder.resolve()}", *jupyter_options]
        if not any("default_url" in option for option in jupyter_options):
            options.insert(0, "--LabApp.default_url=/lab/tree/01_tour.ipynb")
        LabApp.launch_instance(options)


@main.command()
@click.argument("data", nargs=-1, required=True)
@_taking(_READ_OPTIONS)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def inspect(data: tuple[str, ...], nodes: str | None, as_json: bool, **read_options: Any) -> None:
    """Show what is read from DATA, and every assumption made."""
    from netkit.core.data.describe import describe_data
    from netkit.reports.data_source import open_data
    from netkit.reports.strict_json import jsonable

    loaded = open_data(data, nodes, _given(read_options))
    description = describe_data(loaded)
    if as_json:
        click.echo(json.dumps(jsonable(description), indent=1))
        return
    click.echo(repr(loaded))
    for name, column in description["attributes"].items():
        missing = f", {100 * column['missing']:.3g}% missing" if column["missing"] else ""
        click.echo(f"  {name}: {column['type']}{missing}; {column['values']}")


@main.command()
def datasets() -> None:
    """List the datasets, with their credit and terms."""
    from netkit.datasets import catalogue

    for name, entry in catalogue().iterrows():
        where = "" if entry["local"] else ", downloads on first use"
        click.echo(f"{name} ({entry['kind']}{where})\n  {entry['description']}.")
        click.echo(f"  Credit: {entry['credit']}. Terms: {entry['terms']}.")
