"""What is known of an item besides its demand, and the table with a row for each."""
