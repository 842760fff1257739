"""exactprofile examples"""

from importlib.resources import files
from pathlib import Path

import click

from exactprofile.runtime.errors import InputError
from exactprofile.runtime.writing import whole_file


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="examples")
def command(folder: Path) -> None:
    """Copy the example files into FOLDER (examples). Files already there are kept."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None
    for source in sorted(files("exactprofile").joinpath("examples").iterdir(), key=str):
        target = folder / source.name
        if target.exists():
            click.echo(f"{target} (kept as it was)")
        elif source.is_file():
            with whole_file(target) as file:
                file.write(source.read_bytes())
            click.echo(target)
