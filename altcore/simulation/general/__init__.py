"""The engine for any kind of test. Only the file of a kind knows a stress, a sigma or what the lab records.

| File | Job |
|---|---|
| `kind` | What a kind of test gives |
| `constant_stress` | The kind that the tuned kernels also serve, and the example to follow |
| `destructive`, `repeated` | The kinds of degradation test, with `degrading` and `degradation_engine` |
| `competing` | The kind for failure modes and changing scatter, which `competing_engine` sets up |
| `laws`, `in_use` | The error laws and the life in use, for any kind |
| `newton`, `kernel` | The compiled fit, and the loop over tests around it |
| `runner` | Draws in chunks, and the kernel's calls on the threads |
| `simulator`, `large_sample`, `risk`, `engine` | What follows from those for planning |
"""
