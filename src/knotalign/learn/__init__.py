"""The network and the optimiser under every trained parameter set."""
