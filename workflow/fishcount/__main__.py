import sys

from fishcount.cli import main

sys.exit(main())
