"""Where the shipped YAML files lie."""

from pathlib import Path


def shipped(name: str) -> Path:
    """conf/ or studies/: inside the package when it is installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name
