"""``python -m petri``."""

from petri.cli import main

if __name__ == "__main__":
    main()
