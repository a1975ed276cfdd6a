"""Run the command line as `python -m modelgen`."""

import sys

from modelgen.cli import main

if __name__ == "__main__":
    sys.exit(main())
