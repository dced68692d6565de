"""Results in every format that their commands have."""
