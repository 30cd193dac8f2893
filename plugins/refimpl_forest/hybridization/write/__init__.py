"""From a solution to text and pictures."""
