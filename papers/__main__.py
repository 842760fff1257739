"""Write everything in this folder again: `make papers`."""

from exactprofile.cli.watcher import show_progress
from papers import comparison, note, reproduction

with show_progress():
    reproduction.write()
    note.write(contest=comparison.write())
