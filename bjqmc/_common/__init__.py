"""What every part may use: argument checks, arrays, jobs, extras and types."""
