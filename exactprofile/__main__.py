"""The entry point. It imports nothing heavy, so that an early Ctrl-C is quiet too."""

import signal
import sys
from types import FrameType


def _terminate(number: int, frame: FrameType | None) -> None:
    """Stop the workers, and unwind. A second SIGTERM ends the process at once."""
    from multiprocessing import active_children

    from exactprofile.runtime.sharing import Terminated

    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for worker in active_children():
        worker.kill()
    raise Terminated


def main() -> None:
    """Run the command line, and exit with its status."""
    before = signal.getsignal(signal.SIGTERM)
    try:
        from exactprofile.cli.main import run
        from exactprofile.runtime.sharing import Terminated

        try:
            signal.signal(signal.SIGTERM, _terminate)
            status = run(sys.argv[1:])
        except Terminated:
            print("exactprofile: terminated", file=sys.stderr)
            sys.exit(143)
        # A run over many sites outlasts the signal, to give the sites that it has finished.
        sys.exit(status if signal.getsignal(signal.SIGTERM) is _terminate else 143)
    except KeyboardInterrupt:
        print("exactprofile: interrupted", file=sys.stderr)
        sys.exit(130)
    finally:
        signal.signal(signal.SIGTERM, before)


if __name__ == "__main__":
    main()
