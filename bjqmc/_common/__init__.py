"""What every part may use: argument checks, jobs, extras and types."""
