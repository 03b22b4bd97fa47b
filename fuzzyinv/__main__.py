"""`python -m fuzzyinv`."""

import sys

from fuzzyinv.cli import main

sys.exit(main())
