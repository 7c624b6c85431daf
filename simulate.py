"""`python simulate.py --help` lists the settings."""

from vcts.workflows.cli import simulate

if __name__ == "__main__":
    simulate()
