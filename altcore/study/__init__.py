"""The validated study and its plans."""
