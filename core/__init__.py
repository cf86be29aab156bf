"""What every app shares: units, the table reader, charts and the change log."""

__version__ = "0.1.2"
