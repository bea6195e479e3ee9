"""`python -m sim.cli` is `chpev`."""

from sim.cli import main

main()
