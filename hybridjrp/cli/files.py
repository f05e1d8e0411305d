"""The commands that write instances: `template` and `convert`."""

from functools import partial
from pathlib import Path

import click

from hybridjrp.cli import options
from hybridjrp.cli.inputs import Source, instance_options
from hybridjrp.cli.rescue import save
from hybridjrp.errors import InputError
from hybridjrp.messages import Choice, Fault


@click.command()
@click.argument("path", type=options.PATH, required=False)
@click.option("-o", "--output", type=options.PATH, help="Another way to give PATH.")
@click.option("--force", is_flag=True, help="Replace PATH if it exists.")
def template(path: Path | None, output: Path | None, force: bool) -> None:
    """Write an example to fill in, with each column explained.

    PATH is a workbook (.xlsx), or a folder for CSV files. The default is catalogue.xlsx. A .csv or .json file holds
    the example without the explanations. Fill it in, then run `hybridjrp plan` on it. A purchase history needs no
    template.

    \b
    Examples:
      hybridjrp template catalogue.xlsx
      hybridjrp template catalogue/
    """
    from hybridjrp.writing.template import write_template

    target = _one_target(path, output) or Path("catalogue.xlsx")
    is_empty_folder = target.is_dir() and not any(target.iterdir())
    if target.exists() and not (force or is_empty_folder):
        choices = Choice("choose another name"), Choice("replace it", force=True)
        raise InputError(Fault("file-exists", "this exists, and may hold your data.", *choices, at=target))
    write_template(target)
    click.echo(f"Wrote {target}. Replace the example rows with yours, then run: hybridjrp plan {target}", err=True)


@options.grouped_command()
@click.argument("file", type=options.PATH)
@click.argument("target", type=options.PATH, required=False)
@click.option("-o", "--output", type=options.PATH, help="Another way to give TARGET.")
@options.delivery_option("-q", "--quiet", is_flag=True, help="Print no notices.")
@instance_options
def convert(file: Path, target: Path | None, output: Path | None, quiet: bool, source: Source) -> None:
    """Check an instance, and write it in another form without loss.

    TARGET is .json, a workbook (.xlsx), one flat table (.csv), or a folder for CSV files. Without it, JSON goes to
    standard output. What the options supply is written too, and from a history its demand, prices and lead times.

    \b
    Examples:
      hybridjrp convert history.csv data.xlsx --holding-rate 0.2 --order-cost 75
      hybridjrp convert prices.csv catalogue/ --items demand.csv \\
        --holding-rate 0.2 --order-cost 75
    """
    from hybridjrp.writing.instances import instance_json, write_instance

    target = _one_target(target, output)
    if target and target.exists():
        for path in source.paths(file):
            if path.exists() and (target.samefile(path) or (target.is_dir() and _replaces(target, path))):
                text = f"this would overwrite the input {path}. Choose another name."
                raise InputError(Fault("unwritable", text, at=target))
    instance = source.read(file, quiet=quiet, solvable=False)
    if target is None:
        click.echo(instance_json(instance).encode(), nl=False)
        return
    save(target, partial(write_instance, instance))
    if not quiet:
        counts = (
            f"{len(instance.items):,} items, {len(instance.suppliers):,} suppliers, {len(instance.offers):,} offers"
        )
        click.echo(f"Wrote {target}: {counts}.", err=True)


def _one_target(argument: Path | None, option: Path | None) -> Path | None:
    if argument and option:
        raise click.UsageError("Name the output once: as an argument, or with -o.")
    return argument or option


def _replaces(folder: Path, path: Path) -> bool:
    from hybridjrp.writing.instances import FOLDER_FILES

    return any((folder / name).exists() and (folder / name).samefile(path) for name in FOLDER_FILES)
