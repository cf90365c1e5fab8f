"""The stream of `set_size=n`: n**2 random points, cut into n sets of n."""
