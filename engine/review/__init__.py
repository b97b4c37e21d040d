"""What the operator does to a proposal, and where it is kept."""
