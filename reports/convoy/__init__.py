"""The runs of coupled sets: their marks, files, tables and plots."""
