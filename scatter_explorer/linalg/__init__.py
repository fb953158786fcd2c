"""Direct solvers, dense and hierarchical, which see only matrix entries."""
