"""``python -m weakrepro``."""

import sys

from weakrepro.cli import main

if __name__ == "__main__":
    sys.exit(main())
