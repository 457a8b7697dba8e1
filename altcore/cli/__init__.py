"""The altplan command."""
