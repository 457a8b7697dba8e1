"""How many failures a plan will see, and the chance that no model can be fitted to them.

| File | Job |
|---|---|
| `chance` | The chance, averaged over the truths |
| `states` | What one level may show, and how likely that is |
| `patterns` | Which combinations of those leave no estimate |
"""

from altcore.simulation.risk.chance import Risk

__all__ = ["Risk"]
