"""Read measurements of degradation from a table that the reader has parsed. `conversion.py` is the outline."""
