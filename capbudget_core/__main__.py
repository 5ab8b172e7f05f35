"""`python -m capbudget_core` is the same as `capbudget`."""

from capbudget_core.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
