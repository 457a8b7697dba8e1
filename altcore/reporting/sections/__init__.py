"""What is said: one file for each topic."""
