"""The entry point. It imports nothing heavy, so that an early Ctrl-C is quiet too."""

import sys


def main() -> None:
    """Run the command line, and exit with its status."""
    try:
        from exactprofile.cli.main import run

        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        print("exactprofile: interrupted", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    main()
