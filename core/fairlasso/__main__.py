import sys

from fairlasso.cli import main

sys.exit(main())
