"""Sizes beyond which a request is refused: far above real use, and low enough to protect a shared server."""

UNITS = 20_000
SEARCH_LEVELS = 12
PLAN_LEVELS = 50
PLANS = 100
READS = 2_000
PLACED_READS = 50
TRUTHS = 50
ALLOWED_STRESSES = 1_000
REPLICATES = 20_000_000
SIMULATED_LIVES = 20_000_000_000
SWEEP_POINTS = 100
STUDY_FILE_BYTES = 30_000_000
