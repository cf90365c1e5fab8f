"""The `bjqmc` command: its arguments, the comparison and the plot."""
