__version__ = "1.0.0"

# Part of every cache key: raise it whenever the same study and seed would give other numbers.
ENGINE = 6
