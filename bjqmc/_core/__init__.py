"""What every part needs: argument checks, threads, warnings, random bits, CPU paths."""
