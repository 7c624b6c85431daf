"""How much a file may hold. Each bound lies far above a real 1,000 km line."""

MAX_FILE_BYTES = 32_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_SECTIONS = 200_000  # The entries of one list, or the filled rows of a file or folder.
MAX_VALUES = 2_000_000  # The values of a YAML file or the cells of a CSV file or workbook.
MAX_ALIASED_VALUES = 100_000  # The values that YAML aliases repeat.
MAX_DEPTH = 32
MAX_COLUMNS = 256
MAX_SHEETS = 100  # Also the files of a folder, and the tables of one sheet.
MAX_VEHICLES = 1000
MAX_LINE_M = 20_000_000.0
