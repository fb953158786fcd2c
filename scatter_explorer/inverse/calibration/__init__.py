"""What the data tell of the apparatus: wild values, gains, a turn, and the convention followed."""
