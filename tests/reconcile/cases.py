"""What the tests of this plugin share."""

from random import Random

from hypothesis import strategies as st

seeds = st.integers(0, 10**9).map(Random)
