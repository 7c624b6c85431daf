"""What a report is made of: marks, tables, plots and the HTML page that holds them."""
