"""One folder for each of a user's jobs, with its function in ``api.py``."""
