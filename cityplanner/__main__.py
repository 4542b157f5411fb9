import sys

from cityplanner.cli import main

sys.exit(main())
