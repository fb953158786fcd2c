"""What a result is worth: the noise, the verdict with its diagnosis, and the uncertainty."""
