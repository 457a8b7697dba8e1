"""What the pages and the reports show."""
