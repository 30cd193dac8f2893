"""The tuned algorithms, tested against definition/ and papers/."""
