"""One train's trips against the optimum: their files, tables and plots."""
