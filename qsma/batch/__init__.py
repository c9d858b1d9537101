"""Running many files, in worker processes on this machine or on a cluster."""
