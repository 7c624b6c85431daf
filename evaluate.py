"""`python evaluate.py --help` lists the settings."""

from vcts.workflows.cli import evaluate

if __name__ == "__main__":
    evaluate()
