"""Random cases, the simulator and the paper's experiment."""
