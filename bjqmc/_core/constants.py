"""The constants of a job, with their reasons."""

#: More threads than this gain nothing, and may exhaust the system's.
MAX_THREADS = 256
#: Work that ends sooner shows no progress bar.
QUIET_SECONDS = 0.5
#: Not every platform lets Ctrl-C break an endless wait, so waits end this often.
POLL_SECONDS = 0.1
