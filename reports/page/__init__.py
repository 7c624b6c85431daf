"""What a report is made of: criteria, tables, plots and the HTML page that holds them."""
