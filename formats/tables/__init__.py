"""Lines kept in spreadsheets. A file becomes sheets, a sheet tables, and the tables one line."""
