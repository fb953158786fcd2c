"""What draws a frame: the stage and the plots."""
