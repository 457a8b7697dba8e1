"""What writes a file."""
