"""Random cases and the simulator."""
