"""One train's power units: their files, tables and plots."""
