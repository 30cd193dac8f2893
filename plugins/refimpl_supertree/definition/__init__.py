"""The checker and `brute`, written from spec/. Nothing here imports a solver."""
