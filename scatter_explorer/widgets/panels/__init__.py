"""What the user works: the controls, the tabs and the transport."""
