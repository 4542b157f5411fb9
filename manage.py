#!/usr/bin/env python
"""Django's commands, for a checkout. An installed package has them as `cityplanner manage`."""

import sys

from cityplanner.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
