"""What a record holds, and what aligning to it would take."""
