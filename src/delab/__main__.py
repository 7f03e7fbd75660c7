import sys

from delab.cli import main

sys.exit(main())
