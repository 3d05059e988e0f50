"""The `valency` command."""

import os
import signal
import sys
import sysconfig

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # Python's own handler would not run until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    script = sys.argv[0] if __name__ != "__main__" else os.path.join(sysconfig.get_path("scripts"), "valency")
    return _native.main([script, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
