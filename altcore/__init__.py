"""Plan accelerated life tests by simulation."""
