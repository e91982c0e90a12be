"""CSV, Excel and JSON in and out, checked against the table schemas."""
