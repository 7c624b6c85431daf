"""`python train.py --help` lists the settings."""

from vcts.workflows.cli import train

if __name__ == "__main__":
    train()
