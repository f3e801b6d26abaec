"""``python -m weakrepro``."""

from weakrepro.cli import program

if __name__ == "__main__":
    program()
