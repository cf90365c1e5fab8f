"""The default stream: Sobol's net under a chosen scramble."""
