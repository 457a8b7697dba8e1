"""Fits of competing failure modes. Each is fitted alone, with the failures of the others as suspensions."""
