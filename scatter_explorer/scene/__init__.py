"""What is where: bodies, their materials, and the scenes that they make."""
