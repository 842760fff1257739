"""Run every proof and write every page: `make derivations`."""

from derivations.page import scripts

for script in scripts():
    script.build().write(script.__file__)
