"""A study with its pilot and results: as a file, and as a draft that is still being typed."""
