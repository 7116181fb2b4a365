"""What a run or a record comes to, as small tables for the terminal and the report."""
