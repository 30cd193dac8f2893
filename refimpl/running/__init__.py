"""Carries out a run: finds the plugins, loads, solves, spreads and resumes."""
