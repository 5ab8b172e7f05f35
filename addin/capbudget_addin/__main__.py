"""`python -m capbudget_addin` is the same as `capbudget-addin`."""

from capbudget_addin.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
