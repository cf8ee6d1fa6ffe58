"""Lets `python -m netkit` stand in for the command."""

from netkit.cli import main

if __name__ == "__main__":
    main(prog_name="netkit")
