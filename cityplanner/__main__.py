import sys

from cityplanner.launch import main

sys.exit(main())
